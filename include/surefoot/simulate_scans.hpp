#pragma once

#include <cstdint>
#include <vector>

#include "surefoot/export.hpp"
#include "surefoot/point_cloud.hpp"
#include "surefoot/pose_3d.hpp"

namespace surefoot {

/// Each with the number of motions that leave it unchanged.
enum class Scene {
  plane,         ///< 3. Open ground.
  sphere,        ///< 3. Of radius 4 m, from inside.
  piling,        ///< 2. Upright, of radius 0.4 m, seen from about 2.5 m; nothing else is in range.
  round_tunnel,  ///< 2. Of radius 2 m, with both ends out of range.
  corridor,      ///< 1. 2.5 m wide and 3 m high, with both ends out of range.
  round_tank,    ///< 1. Of radius 4 m and 4 m high, with a floor and no lid.
  room,          ///< 0. 8 x 6 x 3 m.
  dead_end,      ///< 0. The corridor, closed about 3 m ahead.
};

enum class ScanModel {
  sampled,  ///< Uniform over all surface within 10 m (4 m for the piling), hidden or not; isotropic noise.
  lidar,    ///< 16, 32 or 64 rings over 45 degrees, out to 30 m; noise along the ray.
};

struct SUREFOOT_API SimulateScansOptions {
  Scene scene = Scene::room;             ///< The surfaces that are scanned.
  ScanModel model = ScanModel::sampled;  ///< How points are drawn from them.
  int points = 20000;                    ///< In each scan; a LiDAR comes within a few percent.
  double noise = 0.01;                   ///< Standard deviation, in metres.
  std::uint64_t seed = 1;                ///< The same seed gives the same result.

  /// Throws an Error that names the field that is wrong.
  void validate() const;
};

struct SimulatedScans {
  PointCloud target;                            ///< Each scan is in its own sensor's frame.
  PointCloud source;                            ///< The scan from the second pose.
  Pose3d T_target_source = Pose3d::Identity();  ///< 0.3 m and 3 degrees, in random directions.
  /// The scene's symmetries, as right perturbations of T_target_source: each slides by a metre or turns by a
  /// radian. They are independent, but not orthogonal.
  std::vector<Vector6d> free_directions;
};

/// Two scans of one scene that share no samples, from a sensor that is off-centre and slightly tilted.
SUREFOOT_API SimulatedScans simulate_scans(const SimulateScansOptions& options = {});

}  // namespace surefoot
