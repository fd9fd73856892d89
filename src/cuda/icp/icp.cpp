#include "cuda/icp/icp.hpp"

#include <algorithm>

#include "cuda/icp/prepare.hpp"

namespace surefoot::cuda {
namespace {

/// A point and a normal in double, the filter's arrays, the sort's workspace and a filtered point, rounded
/// up.
constexpr std::size_t device_bytes_per_point = 192;
/// Fills the largest GPU many times over.
constexpr std::size_t max_group_points = 1 << 24;
/// The limit on a grid's second dimension.
constexpr std::size_t max_pairs_in_launch = 65535;

template <class Item, class Work>
auto in_parts(std::span<const Item> items, std::size_t max_items, Work work) {
  decltype(work(items)) results;
  for (std::size_t first = 0; first < items.size(); first += max_items) {
    const auto part = work(items.subspan(first, std::min(max_items, items.size() - first)));
    results.insert(results.end(), part.begin(), part.end());
  }
  return results;
}

/// One upload, two launches and one download.
std::vector<PairSums> linearize_pairs(Gpu& gpu, std::span<const PairQuery> queries) {
  const auto level_of = [](const BackendCloud* cloud, int level) {
    return static_cast<const DeviceCloud*>(cloud)->levels[level];
  };
  const std::size_t count = queries.size();
  const auto carve = [count](Carver& carver) {
    return std::pair{carver.take<PairView>(count), carver.take<PairSums>(count)};
  };
  Carver sizes;
  carve(sizes);
  Carver staging(gpu.staging.reserve(sizes.used()));
  const auto [host_pairs, host_totals] = carve(staging);
  BatchShape shape{static_cast<int>(count), 0};
  int blocks = 0;
  for (std::size_t k = 0; k < count; ++k) {
    const PairQuery& query = queries[k];
    host_pairs[k] = {level_of(query.target, query.level), level_of(query.source, query.level),
                     icp::narrowed(query.placement), blocks};
    blocks += blocks_for(host_pairs[k].source.size);
    shape.largest = std::max(shape.largest, host_pairs[k].source.size);
  }
  const std::size_t partial_count = static_cast<std::size_t>(blocks) * icp::sum::count;
  sizes.take<float>(partial_count);
  Carver arena(gpu.arena.reserve(sizes.used()));
  const auto [pairs, totals] = carve(arena);
  auto* partials = arena.take<float>(partial_count);

  gpu.upload(pairs, host_pairs, count * sizeof(PairView));
  check(launch_icp_matches(pairs, partials, shape, gpu.stream()), "launching ICP");
  check(launch_icp_totals(pairs, partials, reinterpret_cast<double*>(totals), shape.members, gpu.stream()),
        "launching ICP");
  gpu.download(host_totals, totals, count * sizeof(PairSums));
  gpu.wait();
  return {host_totals, host_totals + count};
}

class GridIcp final : public IcpPath {
 public:
  GridIcp(Gpu& gpu, int device) : gpu_(&gpu), device_(device) {}

  [[nodiscard]] bool reads_device_memory() const override { return true; }

  [[nodiscard]] std::size_t group_points(std::size_t total) override {
    const DeviceScope scope(device_);
    return Gpu::room_for(gpu_->arena, std::min(total, max_group_points) * device_bytes_per_point) /
           device_bytes_per_point;
  }

  BackendClouds prepare(std::span<const CloudRequest> requests, Monitor& monitor) override {
    const DeviceScope scope(device_);
    return in_parts(requests, max_clouds_in_batch, [&](std::span<const CloudRequest> part) {
      monitor.poll();
      return prepare_clouds(*gpu_, *pool_, device_, part);
    });
  }

  [[nodiscard]] bool holds(const BackendCloud& cloud) const override {
    const auto* own = dynamic_cast<const DeviceCloud*>(&cloud);
    return own != nullptr && own->device == device_;
  }

  std::vector<PairSums> linearize(std::span<const PairQuery> queries) override {
    const DeviceScope scope(device_);
    return in_parts(queries, max_pairs_in_launch,
                    [&](std::span<const PairQuery> part) { return linearize_pairs(*gpu_, part); });
  }

 private:
  Gpu* gpu_;
  int device_;
  std::shared_ptr<CloudPool> pool_ = std::make_shared<CloudPool>();
};

}  // namespace

std::unique_ptr<IcpPath> make_icp_path(Gpu& gpu, int device) {
  return std::make_unique<GridIcp>(gpu, device);
}

void fetch_vectors(int device, const RawVectors& vectors, std::byte* packed) {
  const DeviceScope scope(device);
  cudaPointerAttributes attributes{};
  check(cudaPointerGetAttributes(&attributes, vectors.data), "asking where the points are");
  if (attributes.type != cudaMemoryTypeManaged &&
      (attributes.type != cudaMemoryTypeDevice || attributes.device != device)) {
    throw Error("the points are said to be in device memory, but are not on GPU " + std::to_string(device));
  }
  const std::size_t size = vectors.vector_bytes();
  // With one row the pitch is unused, but must still be within the device's limit.
  const std::size_t pitch = vectors.count > 1 ? vectors.stride : size;
  check(cudaMemcpy2D(packed, size, vectors.data, pitch, size, vectors.count, cudaMemcpyDeviceToHost),
        "fetching points");
}

}  // namespace surefoot::cuda
