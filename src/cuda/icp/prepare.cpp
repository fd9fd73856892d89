#include "cuda/icp/prepare.hpp"

#include <algorithm>

#include "core/parallel.hpp"
#include "cuda/icp/thrust_steps.hpp"

namespace surefoot::cuda {
namespace {

/// The same offsets serve the pinned buffer and the device's, so one copy moves it all.
struct UploadLayout {
  UploadLayout() = default;
  UploadLayout(Carver& carver, std::span<const CloudRequest> requests)
      : clouds(carver.take<RawCloudView>(requests.size())),
        counts(carver.take<CloudCounts>(requests.size())) {
    for (const CloudRequest& request : requests) {
      for (const RawVectors& raw : {request.points, request.normals}) {
        vectors.push_back(carver.take<char>(raw.on_device ? 0 : raw.count * raw.vector_bytes()));
      }
    }
    bytes = carver.used();
    levels = carver.take<LevelView>(icp::levels * requests.size());
  }

  RawCloudView* clouds = nullptr;
  CloudCounts* counts = nullptr;
  std::vector<char*> vectors;  ///< Each cloud's points, then its normals.
  std::size_t bytes = 0;
  LevelView* levels = nullptr;  ///< Sent later, when their sizes are known.
};

DeviceVectors stage_vectors(const RawVectors& raw, char* staged, const char* on_device) {
  if (raw.count == 0) return {nullptr, 0, false};
  if (raw.on_device) return {reinterpret_cast<const char*>(raw.data), raw.stride, raw.is_double};
  const std::size_t size = raw.vector_bytes();
  if (raw.stride == size) {
    std::memcpy(staged, raw.data, raw.count * size);
  } else {
    for (std::size_t k = 0; k < raw.count; ++k)
      std::memcpy(staged + k * size, raw.data + k * raw.stride, size);
  }
  return {on_device, size, raw.is_double};
}

class Preparation {
 public:
  Preparation(Gpu& gpu, std::span<const CloudRequest> requests)
      : gpu_(&gpu), requests_(requests), raw_shape_{static_cast<int>(requests.size()), 0} {
    for (const CloudRequest& request : requests) {
      firsts_.push_back(points_);
      points_ += static_cast<int>(request.points.count);
      raw_shape_.largest = std::max(raw_shape_.largest, static_cast<int>(request.points.count));
    }
    Carver sizes;
    const UploadLayout sized(sizes, requests);
    Carver staging(gpu.staging.reserve(sizes.used()));
    host_ = UploadLayout(staging, requests);
    carve_filter(sizes, sized);
    Carver arena(gpu.arena.reserve(sizes.used()));
    device_ = UploadLayout(arena, requests);
    filter_ = carve_filter(arena, device_);
  }

  void upload() {
    parallel_for(requests_.size(), [&](std::size_t k) {
      const CloudRequest& request = requests_[k];
      host_.clouds[k] = {stage_vectors(request.points, host_.vectors[2 * k], device_.vectors[2 * k]),
                         stage_vectors(request.normals, host_.vectors[2 * k + 1], device_.vectors[2 * k + 1]),
                         request.grid, firsts_[k], static_cast<int>(request.points.count)};
      host_.counts[k] = {};
    });
    gpu_->upload(device_.clouds, host_.clouds, host_.bytes);
  }

  void count_cells() {
    const ThrustResources thrust{gpu_->stream(),
                                 [this](std::size_t bytes) { return gpu_->workspace.reserve(bytes); }};
    if (points_ > 0) {
      check(launch_icp_keys(filter_, raw_shape_, gpu_->stream()), "launching the voxel filter");
      stable_sort_by_key(thrust, filter_.keys, filter_.order, points_);
      check(launch_icp_heads(filter_, raw_shape_, gpu_->stream()), "launching the voxel filter");
      inclusive_sum(thrust, filter_.ranks, points_);
      check(launch_icp_starts(filter_, raw_shape_, gpu_->stream()), "launching the voxel filter");
    }
    gpu_->download(host_.counts, device_.counts, requests_.size() * sizeof(CloudCounts));
    gpu_->wait();
  }

  std::shared_ptr<Buffer> fill_levels(CloudPool& pool) {
    Carver sizes;
    carve_levels(sizes);
    std::shared_ptr<Buffer> memory = pool.take(sizes.used());
    Carver carver(memory->reserve(sizes.used()));
    carve_levels(carver);
    const int count = icp::levels * raw_shape_.members;
    gpu_->upload(device_.levels, host_.levels, count * sizeof(LevelView));
    std::array<int, icp::levels> largest{};
    for (int k = 0; k < count; ++k)
      largest[k % icp::levels] = std::max(largest[k % icp::levels], host_.levels[k].size);
    for (int level = 0; level < icp::levels; ++level) {
      check(launch_icp_means(filter_, device_.levels, level, {raw_shape_.members, largest[level]},
                             gpu_->stream()),
            "launching the voxel filter");
    }
    check(launch_icp_normals(device_.levels, {count, largest[0]}, gpu_->stream()), "launching the normals");
    // Another context's stream may be the next to read the clouds.
    gpu_->wait();
    return memory;
  }

  [[nodiscard]] std::shared_ptr<DeviceCloud> cloud(std::size_t k) const {
    auto cloud = std::make_shared<DeviceCloud>();
    cloud->invalid = host_.counts[k].invalid;
    cloud->out_of_range = host_.counts[k].out_of_range;
    for (int level = 0; level < icp::levels; ++level) {
      cloud->levels[level] = host_.levels[icp::levels * k + level];
      cloud->sizes[level] = cloud->levels[level].size;
    }
    return cloud;
  }

 private:
  FilterView carve_filter(Carver& carver, const UploadLayout& upload) const {
    return {upload.clouds,
            upload.counts,
            carver.take<CellKey>(points_),
            carver.take<int>(points_),
            carver.take<std::uint64_t>(points_),
            {carver.take<int>(points_), carver.take<int>(points_)}};
  }

  void carve_levels(Carver& carver) {
    for (std::size_t k = 0; k < requests_.size(); ++k) {
      for (int level = 0; level < icp::levels; ++level) {
        const int size = host_.counts[k].end_cell[level] - host_.counts[k].first_cell[level];
        host_.levels[icp::levels * k + level] = {carver.take<CellKey>(size), carver.take<float4>(size),
                                                 carver.take<float4>(size), size, level * icp::coarse_bits};
      }
    }
  }

  Gpu* gpu_;
  std::span<const CloudRequest> requests_;
  BatchShape raw_shape_;
  int points_ = 0;
  std::vector<int> firsts_;
  UploadLayout host_;
  UploadLayout device_;
  FilterView filter_{};
};

std::vector<FilteredPoint> download_level(Gpu& gpu, const LevelView& level) {
  if (level.size == 0) return {};
  const std::size_t bytes = level.size * sizeof(float4);
  auto* staged = reinterpret_cast<float4*>(gpu.staging.reserve(2 * bytes));
  gpu.download(staged, level.points, bytes);
  gpu.download(staged + level.size, level.surfaces, bytes);
  gpu.wait();
  std::vector<FilteredPoint> points(level.size);
  for (int k = 0; k < level.size; ++k) {
    const float4 surface = staged[level.size + k];
    points[k] = {{staged[k].x, staged[k].y, staged[k].z}, {surface.x, surface.y, surface.z, surface.w}};
  }
  return points;
}

}  // namespace

BackendClouds prepare_clouds(Gpu& gpu, CloudPool& pool, int device, std::span<const CloudRequest> requests) {
  Preparation preparation(gpu, requests);
  preparation.upload();
  preparation.count_cells();
  const std::shared_ptr<Buffer> memory = preparation.fill_levels(pool);
  std::vector<std::shared_ptr<DeviceCloud>> clouds(requests.size());
  for (std::size_t k = 0; k < requests.size(); ++k) clouds[k] = preparation.cloud(k);
  // A loop of its own, because downloading reuses the pinned buffer.
  for (std::size_t k = 0; k < requests.size(); ++k) {
    clouds[k]->device = device;
    clouds[k]->memory = memory;
    if (requests[k].keep_on_host) clouds[k]->host_points = download_level(gpu, clouds[k]->levels[0]);
  }
  return {clouds.begin(), clouds.end()};
}

}  // namespace surefoot::cuda
