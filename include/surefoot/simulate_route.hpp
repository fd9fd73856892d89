#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "surefoot/export.hpp"
#include "surefoot/mapping.hpp"

namespace surefoot {

enum class Route {
  pilings,    ///< A profiling sonar circles each of three pilings, which look the same from every side.
  propeller,  ///< The same sonar sweeps to and fro behind a propeller and a rudder, at five depths.
  corridors,  ///< A LiDAR goes round a ring of corridors whose ends are out of range in the middle.
};

struct SUREFOOT_API SimulateRouteOptions {
  Route route = Route::pilings;  ///< The scene, the sensor and the path.
  int laps = 2;                  ///< From 1 to 10,000.
  std::uint64_t seed = 1;        ///< The same seed gives the same result.

  /// Throws an Error that names the field that is wrong.
  void validate() const;
};

struct SimulatedRoute {
  std::vector<Pose3d> truth;     ///< T_world_sensor for each scan.
  std::vector<Pose3d> odometry;  ///< It drifts in x, y and heading; the LiDAR's in all six directions.
  /// Makes a scan on demand, in the sensor's frame, and the same one every time. It may be empty.
  std::function<PointCloud(std::size_t)> scan;
  MapperOptions mapper;  ///< Options for this vehicle: its noise and, for a sonar, its submap size.
};

SUREFOOT_API SimulatedRoute simulate_route(const SimulateRouteOptions& options = {});

/// The root mean square distance between the scans' points as a trajectory places them and as the truth does.
SUREFOOT_API double map_error(const SimulatedRoute& route, const std::vector<Pose3d>& trajectory);

}  // namespace surefoot
