#include "cuda/shape/shapes.hpp"

#include <algorithm>

#include "kernels/shape/kernels.hpp"

namespace surefoot::cuda {
namespace {

/// Two inputs, an output and scratch, at the same offsets on the device and in the staging buffer.
template <class First, class Second, class Output>
class ShapeTransfer {
 public:
  struct Pieces {
    First* first;
    Second* second;
    Output* output;
    Output* scratch;
  };

  ShapeTransfer(Gpu& gpu, const std::array<std::size_t, 4>& counts) : gpu_(&gpu), counts_(counts) {
    Carver sizes;
    carve(sizes);
    device = carve(Carver(gpu.arena.reserve(sizes.used())));
    host = carve(Carver(gpu.staging.reserve(sizes.used())));
  }

  void upload() const {
    gpu_->upload(device.first, host.first,
                 reinterpret_cast<std::byte*>(host.output) - reinterpret_cast<std::byte*>(host.first));
  }

  [[nodiscard]] std::vector<Output> download() const {
    gpu_->download(host.output, device.output, counts_[2] * sizeof(Output));
    gpu_->wait();
    return {host.output, host.output + counts_[2]};
  }

  Pieces device;
  Pieces host;

 private:
  Pieces carve(auto&& carver) const {
    return {carver.template take<First>(counts_[0]), carver.template take<Second>(counts_[1]),
            carver.template take<Output>(counts_[2]), carver.template take<Output>(counts_[3])};
  }

  Gpu* gpu_;
  std::array<std::size_t, 4> counts_;
};

}  // namespace

ShapeHistograms shape_histograms(Gpu& gpu, const ShapeCloud& cloud, float radius) {
  const std::size_t count = cloud.size();
  if (count == 0) return {};
  const ShapeTransfer<float, int, ShapeHistogram> transfer(gpu, {6 * count, 2 * count, count, count});
  for (float* next = transfer.host.first; const std::vector<float>& column : cloud.columns)
    next = std::ranges::copy(column, next).out;
  const std::vector<float>& sorted = cloud.columns[cloud.axis];
  for (int k = 0, first = 0, end = 0; k < cloud.size(); ++k) {
    while (sorted[first] < sorted[k] - radius) ++first;
    while (end < cloud.size() && sorted[end] <= sorted[k] + radius) ++end;
    transfer.host.second[2 * k] = first;
    transfer.host.second[2 * k + 1] = end;
  }
  transfer.upload();
  const auto& [columns, windows, histograms, own] = transfer.device;
  const ShapeArrays arrays{
      columns,      windows, reinterpret_cast<float*>(own), reinterpret_cast<float*>(histograms),
      cloud.size(), radius};
  check(launch_shape_angles(arrays, gpu.stream()), "describing shapes");
  check(launch_shape_blend(arrays, gpu.stream()), "describing shapes");
  return transfer.download();
}

std::vector<TwoNearest> nearest_vectors(Gpu& gpu, const VectorSearch& search) {
  const std::size_t queries = search.queries.size() / search.size;
  const std::size_t candidates = search.candidates.size() / search.size;
  if (queries == 0) return {};
  const ShapeTransfer<float, float, TwoNearest> transfer(
      gpu, {search.queries.size(), search.candidates.size(), queries, 0});
  std::ranges::copy(search.queries, transfer.host.first);
  for (std::size_t k = 0; k < candidates; ++k) {
    for (int at = 0; at < search.size; ++at)
      transfer.host.second[at * candidates + k] = search.candidates[k * search.size + at];
  }
  transfer.upload();
  check(launch_shape_nearest({transfer.device.first, transfer.device.second, transfer.device.output,
                              static_cast<int>(queries), static_cast<int>(candidates), search.size},
                             gpu.stream()),
        "matching descriptors");
  return transfer.download();
}

}  // namespace surefoot::cuda
