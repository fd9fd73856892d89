#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "core/monitor.hpp"
#include "core/raw_views.hpp"
#include "kernels/icp/math.hpp"

// The ICP hot path's inputs and outputs. kernels/icp/layout.hpp defines what is computed.

namespace surefoot {

struct CloudRequest {
  RawVectors points;
  RawVectors normals;  ///< They count at level 0 only.
  icp::Grid grid{};
  bool keep_on_host = false;  ///< So that the cloud outlives a failure of the GPU.
};

/// A point of level 0, in voxels.
struct FilteredPoint {
  std::array<float, 3> at;
  icp::Surface surface;
};

/// A cloud as one backend keeps it: filtered, indexed and with normals, at each level. It never changes.
struct BackendCloud {
  virtual ~BackendCloud() = default;

  /// If the request asked to keep them. It needs no device.
  [[nodiscard]] virtual std::vector<FilteredPoint> filtered_points() const = 0;

  std::array<int, icp::levels> sizes{};
  std::size_t invalid = 0;
  std::size_t out_of_range = 0;
};

/// Both clouds have points, and come from the backend that is asked.
struct PairQuery {
  const BackendCloud* target = nullptr;
  const BackendCloud* source = nullptr;
  int level = 0;
  icp::Placement<double> placement{};
};

using PairSums = std::array<double, icp::sum::count>;
using BackendClouds = std::vector<std::shared_ptr<const BackendCloud>>;

/// Clouds stay with the backend between the steps of ICP; only poses go in and only sums come out.
class IcpPath {
 public:
  virtual ~IcpPath() = default;

  [[nodiscard]] virtual bool reads_device_memory() const { return false; }
  /// How many of a batch's raw points to work on at a time. No result depends on it.
  [[nodiscard]] virtual std::size_t group_points(std::size_t total) { return total; }

  virtual BackendClouds prepare(std::span<const CloudRequest> requests, Monitor& monitor) = 0;
  /// Whether this backend can use a cloud, which another context may have prepared.
  [[nodiscard]] virtual bool holds(const BackendCloud& cloud) const = 0;
  virtual std::vector<PairSums> linearize(std::span<const PairQuery> queries) = 0;
};

}  // namespace surefoot
