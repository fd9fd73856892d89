#include "surefoot/simulate_scans.hpp"

#include <algorithm>

#include "core/limits.hpp"
#include "core/options.hpp"
#include "sim/lidar.hpp"
#include "sim/scenes.hpp"

namespace surefoot {
namespace {

/// With fewer, each of 16 rings would have under about six points.
constexpr int min_scan_points = 100;
/// Past this the noise is as large as the scenes.
constexpr double max_scan_noise = 1;

PointCloud sample_within_reach(const SceneLayout& layout, const Pose3d& T_world_sensor,
                               const SimulateScansOptions& options, Random& random) {
  const Pose3d T_sensor_world = T_world_sensor.inverse();
  PointCloud cloud;
  cloud.points.reserve(options.points);
  while (std::ssize(cloud.points) < options.points) {
    Eigen::Vector3d point = T_sensor_world * layout.surfaces.sample(random);
    if (point.norm() > layout.reach) continue;
    for (double& coordinate : point) coordinate += random.normal(options.noise);
    cloud.points.push_back(point);
  }
  return cloud;
}

/// Real sensors fire about 1,000 times a turn, so this takes the one whose count is nearest, by ratio.
int rings_for(int points) {
  constexpr int max_for_16 = 23'000;
  constexpr int max_for_32 = 46'000;
  if (points <= max_for_16) return 16;
  return points <= max_for_32 ? 32 : 64;
}

/// A trial turn shows what share of the rays return, which sets how finely the real one must fire.
PointCloud scan_to_count(const SceneLayout& layout, const Pose3d& T_world_sensor,
                         const SimulateScansOptions& options, Random& random) {
  Lidar lidar{.rings = rings_for(options.points), .range_noise = options.noise};
  const auto returns =
      static_cast<double>(scan_with_lidar(layout.surfaces, lidar, T_world_sensor, random).points.size());
  lidar.columns = static_cast<int>(std::lround(lidar.columns * (options.points / returns)));
  return scan_with_lidar(layout.surfaces, lidar, T_world_sensor, random);
}

/// The adjoint: the same motion, written in frame a instead of frame b.
Vector6d twist_in_frame(const Pose3d& T_a_b, const Vector6d& twist) {
  const Eigen::Vector3d turn = T_a_b.linear() * twist.tail<3>();
  Vector6d moved;
  moved << T_a_b.linear() * twist.head<3>() + T_a_b.translation().cross(turn), turn;
  return moved;
}

}  // namespace

void SimulateScansOptions::validate() const {
  require_enumerator("SimulateScansOptions::scene", scene, Scene::dead_end);
  require_enumerator("SimulateScansOptions::model", model, ScanModel::lidar);
  require_between("SimulateScansOptions::points", points, min_scan_points, limits::points);
  require_between("SimulateScansOptions::noise", noise, 0, max_scan_noise);
}

SimulatedScans simulate_scans(const SimulateScansOptions& options) {
  options.validate();
  Random random(options.seed);
  const SceneLayout layout = lay_out_scene(options.scene);
  const auto [T_world_target, T_target_source] = draw_scan_poses(layout, random);
  const Pose3d T_world_source = T_world_target * T_target_source;
  const auto scan = options.model == ScanModel::lidar ? scan_to_count : sample_within_reach;

  SimulatedScans scans;
  scans.target = scan(layout, T_world_target, options, random);
  scans.source = scan(layout, T_world_source, options, random);
  scans.T_target_source = T_target_source;
  for (const Vector6d& symmetry : layout.symmetries)
    scans.free_directions.push_back(twist_in_frame(T_world_source.inverse(), symmetry));
  return scans;
}

}  // namespace surefoot
