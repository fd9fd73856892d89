#include "sim/scenes.hpp"

#include "core/fail.hpp"

namespace surefoot {
namespace {

/// Past the LiDAR's range from any viewpoint, so that no scan sees where an open scene stops.
constexpr double out_of_range = 35;

constexpr double one_degree = std::numbers::pi / 180;
/// The step between two scans of a robot at walking pace.
constexpr double scan_step_length = 0.3;
constexpr double scan_step_angle = 3 * one_degree;
/// These misalign the sensor's axes with the scene's, so that tests detect a confusion of the two frames.
constexpr double viewpoint_jitter = 0.1;
constexpr double sensor_tilt = 4 * one_degree;
constexpr double max_sensor_yaw = 20 * one_degree;

Vector6d slide_along(int axis) { return Vector6d::Unit(axis); }
Vector6d turn_about(int axis) { return Vector6d::Unit(3 + axis); }

Surfaces surfaces_of(std::initializer_list<Surfaces::Shape> shapes) {
  Surfaces surfaces;
  for (const Surfaces::Shape& shape : shapes) surfaces.add(shape);
  return surfaces;
}

Surfaces inside_of_box(const Eigen::Vector3d& low, const Eigen::Vector3d& high) {
  Surfaces surfaces;
  surfaces.add_box(low, high);
  return surfaces;
}

}  // namespace

// The sizes are those that the public header states.
SceneLayout lay_out_scene(Scene scene) {
  const Eigen::Vector3d origin = Eigen::Vector3d::Zero();
  const Eigen::Vector3d ahead = Eigen::Vector3d::UnitX();
  const Eigen::Vector3d up = Eigen::Vector3d::UnitZ();
  switch (scene) {
    case Scene::plane:
      return {surfaces_of({Disc{origin, up, out_of_range}}),
              {0.5, 0.3, 1.5},
              {slide_along(0), slide_along(1), turn_about(2)}};
    case Scene::sphere:
      return {
          surfaces_of({Sphere{origin, 4}}), {0.9, -0.6, -0.8}, {turn_about(0), turn_about(1), turn_about(2)}};
    case Scene::piling:
      return {surfaces_of({Cylinder{-out_of_range * up, up, 2 * out_of_range, 0.4}}),
              {-2.7, 0.6, 0},
              {slide_along(2), turn_about(2)},
              4};
    case Scene::round_tunnel:
      return {surfaces_of({Cylinder{-out_of_range * ahead, ahead, 2 * out_of_range, 2}}),
              {0, 0.4, -0.6},
              {slide_along(0), turn_about(0)}};
    case Scene::corridor:
      return {inside_of_box({-out_of_range, -1.25, 0}, {out_of_range, 1.25, 3}),
              {0, 0.25, 0.9},
              {slide_along(0)}};
    case Scene::round_tank:
      return {
          surfaces_of({Cylinder{origin, up, 4, 4}, Disc{origin, up, 4}}), {0.9, -0.6, 0.9}, {turn_about(2)}};
    case Scene::room:
      return {inside_of_box({-4, -3, 0}, {4, 3, 3}), {-0.8, 0.5, 0.9}, {}};
    case Scene::dead_end:
      return {inside_of_box({-out_of_range, -1.25, 0}, {3, 1.25, 3}), {0, 0.25, 0.9}, {}};
  }
  fail("SimulateScansOptions::scene is not a Scene: {}", static_cast<int>(scene));
}

ScanPoses draw_scan_poses(const SceneLayout& layout, Random& random) {
  ScanPoses poses{Pose3d::Identity(), Pose3d::Identity()};
  poses.T_world_target.translate(layout.viewpoint + viewpoint_jitter * random_direction(random));
  poses.T_world_target.rotate(
      Eigen::AngleAxisd(random.uniform(-max_sensor_yaw, max_sensor_yaw), Eigen::Vector3d::UnitZ()));
  poses.T_world_target.rotate(Eigen::AngleAxisd(sensor_tilt, random_direction(random)));
  poses.T_target_source.translate(scan_step_length * random_direction(random));
  poses.T_target_source.rotate(Eigen::AngleAxisd(scan_step_angle, random_direction(random)));
  return poses;
}

}  // namespace surefoot
