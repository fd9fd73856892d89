#pragma once

#include <span>
#include <vector>

#include "backend/contracted_gnc.hpp"
#include "cuda/gpu.hpp"
#include "kernels/gnc/kernels.hpp"

namespace surefoot::cuda {

/// A contracted problem with the sparse structure that the kernels gather over.
struct PackedGnc {
  explicit PackedGnc(const GncProblem& problem);

  /// An upper bound on the device memory that it takes in a GncTransfer.
  [[nodiscard]] std::size_t device_bytes() const;

  ContractedGnc contracted;
  int rows;  ///< The unknowns, padded to the three that cuSPARSE's tridiagonal solver needs.
  std::vector<int> incidence_start;
  std::vector<GncIncidence> incidences;
  std::vector<int> row_start;
  std::vector<int> columns;
};

/// Problems laid out in a Gpu's arena as inputs, then results, then scratch, so that one copy goes each way.
class GncTransfer {
 public:
  /// Uploads.
  GncTransfer(Gpu& gpu, std::span<const PackedGnc* const> problems);

  [[nodiscard]] const GncView* device_views() const { return reinterpret_cast<const GncView*>(device_); }
  /// Its pointers are into device memory.
  [[nodiscard]] const GncView& view(std::size_t index) const { return views_[index]; }

  /// Waits for the results.
  void download();
  [[nodiscard]] GncOutcome outcome(std::size_t index) const { return *on_host(views_[index].outcome); }
  [[nodiscard]] GncSolution solution(std::size_t index, GncOutcome outcome) const;

 private:
  /// The same place in the staging buffer.
  template <class T>
  [[nodiscard]] T* on_host(const T* device) const {
    return reinterpret_cast<T*>(host_ + (reinterpret_cast<const std::byte*>(device) - device_));
  }
  std::size_t lay_out(std::byte* base);
  void stage(const PackedGnc& problem, const GncView& view) const;

  Gpu* gpu_;
  std::span<const PackedGnc* const> problems_;
  std::vector<GncView> views_;
  std::size_t inputs_end_ = 0;
  std::size_t results_end_ = 0;
  std::byte* device_ = nullptr;
  std::byte* host_ = nullptr;
};

}  // namespace surefoot::cuda
