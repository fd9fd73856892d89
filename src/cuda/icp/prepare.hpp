#pragma once

#include "backend/icp.hpp"
#include "cuda/icp/cloud_pool.hpp"
#include "kernels/icp/kernels.hpp"

namespace surefoot::cuda {

struct DeviceCloud final : BackendCloud {
  [[nodiscard]] std::vector<FilteredPoint> filtered_points() const override { return host_points; }

  int device = 0;
  std::shared_ptr<Buffer> memory;  ///< Shared with the clouds of its batch.
  std::array<LevelView, icp::levels> levels{};
  std::vector<FilteredPoint> host_points;
};

/// From raw points to normals, with the same launches for any number of clouds up to max_clouds_in_batch.
/// Between the upload and the end, only the number of cells comes back to the host.
BackendClouds prepare_clouds(Gpu& gpu, CloudPool& pool, int device, std::span<const CloudRequest> requests);

}  // namespace surefoot::cuda
