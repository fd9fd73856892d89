#pragma once

#include <array>
#include <numeric>
#include <span>

#include "cuda/gpu.hpp"
#include "kernels/gnc/kernels.hpp"

namespace surefoot::cuda {

/// Slots in device memory for the per-block results of GncGrid's reductions.
class PartialSums {
 public:
  static constexpr int slots = 3;

  PartialSums(Gpu& gpu, int blocks)
      : gpu_(&gpu),
        blocks_(blocks),
        device_(reinterpret_cast<double*>(gpu.scalars.reserve(slots * sizeof(host_)))) {}

  [[nodiscard]] double* slot(int index) const { return device_ + index * GncGrid::max_blocks; }

  /// Waits for the device.
  std::span<const double> read(int index) {
    gpu_->download(host_.data(), slot(index), blocks_ * sizeof(double));
    gpu_->wait();
    return std::span(host_).first(blocks_);
  }

  double total(int index) {
    const std::span<const double> values = read(index);
    return std::accumulate(values.begin(), values.end(), 0.0);
  }

 private:
  Gpu* gpu_;
  int blocks_;
  double* device_;
  std::array<double, GncGrid::max_blocks> host_{};
};

}  // namespace surefoot::cuda
