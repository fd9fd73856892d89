#include "surefoot/simulate_route.hpp"

#include "core/fail.hpp"
#include "core/options.hpp"
#include "math/se3.hpp"
#include "sim/lidar.hpp"

namespace surefoot {
namespace {

constexpr double half_turn = std::numbers::pi;

/// A world, and one lap through it as (x, y, z, heading).
struct Course {
  /// Goes on from the last waypoint in straight steps of about `step` metres or radians.
  void go_to(const Eigen::Vector4d& goal, double step) {
    const Eigen::Vector4d start = waypoints.back();
    Eigen::Vector4d way = goal - start;
    way[3] = std::remainder(way[3], 2 * half_turn);
    const int steps = static_cast<int>(std::ceil(way.norm() / step));
    for (int k = 1; k <= steps; ++k) waypoints.emplace_back(start + way * k / steps);
  }

  Surfaces surfaces;
  std::vector<Eigen::Vector4d> waypoints;
};

Course piling_course() {
  constexpr double spacing = 7;
  constexpr double standoff = 2.5;
  constexpr int steps_a_turn = 240;
  Course course;
  course.waypoints = {{-standoff, 0, -3, 0}};
  for (const Vec3& foot : {Vec3(0, 0, -10), Vec3(spacing, 0, -10), Vec3(spacing / 2, 6, -10)}) {
    course.surfaces.add(Cylinder{foot, Vec3::UnitZ(), 10, 0.4});
    const Eigen::Vector4d here = course.waypoints.back();
    const double arrival = std::atan2(foot.y() - here.y(), foot.x() - here.x());
    for (int k = 0; k <= 4 * steps_a_turn / 3; ++k) {
      const double heading = arrival + 2 * half_turn * k / steps_a_turn;
      course.go_to(
          {foot.x() - standoff * std::cos(heading), foot.y() - standoff * std::sin(heading), -3, heading},
          0.08);
    }
  }
  return course;
}

Course propeller_course() {
  constexpr int blades = 5;
  constexpr double blade_pitch = 0.5;
  Course course;
  const Vec3 hub(0, 0, -4);
  course.surfaces.add(Sphere{hub, 0.5});
  course.surfaces.add(Cylinder{hub, Vec3::UnitX(), 3, 0.4});
  for (int k = 0; k < blades; ++k) {
    const Vec3 out = exp_so3(2 * half_turn * k / blades * Vec3::UnitX()) * Vec3::UnitZ();
    course.surfaces.add(Disc{hub + 1.2 * out, exp_so3(blade_pitch * out) * Vec3::UnitX(), 0.75});
  }
  course.surfaces.add(Rectangle{{-1, 2.2, -5.5}, {1.5, 0.6, 0}, {0, 0, 3.5}});
  course.waypoints = {{-3, -2.2, -2.8, 0}};
  for (int level = 0; level < 5; ++level) {
    const double depth = -2.8 - 0.6 * level;
    course.go_to({-3, level % 2 == 0 ? -2.2 : 2.9, depth, 0}, 0.04);
    course.go_to({-3, level % 2 == 0 ? 2.9 : -2.2, depth, 0}, 0.04);
  }
  return course;
}

Course corridor_course() {
  constexpr double length = 44;
  constexpr double width = 14;
  Course course;
  course.surfaces.add_box({-1.5, -1.5, 0}, {length + 1.5, width + 1.5, 3});
  course.surfaces.add_box({1.5, 1.5, -1}, {length - 1.5, width - 1.5, 4});
  const std::array<Eigen::Vector2d, 4> corners{{{length, 0}, {length, width}, {0, width}, {0, 0}}};
  course.waypoints = {{0, 0, 1.2, 0}};
  for (int k = 0; k < 4; ++k) {
    course.go_to({corners[k].x(), corners[k].y(), 1.2, k * half_turn / 2}, 0.4);
    course.go_to({corners[k].x(), corners[k].y(), 1.2, (k + 1) * half_turn / 2}, 0.15);
  }
  return course;
}

/// One profile: 96 beams in a vertical fan of 29 degrees.
PointCloud scan_with_sonar(const Surfaces& surfaces, const Pose3d& T_world_sensor, Random& random) {
  constexpr int beams = 96;
  constexpr double fan = 29 * half_turn / 180;
  constexpr double max_range = 4.5;
  constexpr double range_noise = 0.01;
  PointCloud cloud;
  for (int beam = 0; beam < beams; ++beam) {
    const double elevation = fan * ((beam + 0.5) / beams - 0.5);
    const Vec3 direction(std::cos(elevation), 0, std::sin(elevation));
    const double range = surfaces.cast({T_world_sensor.translation(), T_world_sensor.linear() * direction});
    if (range <= max_range) cloud.points.emplace_back((range + random.normal(range_noise)) * direction);
  }
  return cloud;
}

std::vector<Pose3d> poses_along(Course course, int laps) {
  course.go_to(Eigen::Vector4d(course.waypoints.front()), 0.08);
  course.waypoints.pop_back();
  std::vector<Pose3d> poses;
  for (int lap = 0; lap < laps; ++lap) {
    for (const Eigen::Vector4d& waypoint : course.waypoints) {
      // A slow roll and pitch, so that no two laps see quite the same.
      const auto time = static_cast<double>(poses.size());
      const Vec3 sway(0.02 * std::sin(time / 37), 0.02 * std::sin(time / 53), 0);
      poses.emplace_back(
          Rigid{exp_so3(waypoint[3] * Vec3::UnitZ()) * exp_so3(sway), waypoint.head<3>()}.isometry());
    }
  }
  return poses;
}

/// Each step's noise is a small motion about the sensor. It is horizontal if depth and attitude do not drift;
/// those then have noise of their own.
std::vector<Pose3d> drifting(const std::vector<Pose3d>& truth, const MapperOptions& vehicle, Random& random) {
  std::vector<Pose3d> odometry{truth.front()};
  Rigid pose = Rigid::of(truth.front());
  for (std::size_t k = 1; k < truth.size(); ++k) {
    const Rigid step = Rigid::of(truth[k - 1]).to(Rigid::of(truth[k]));
    const double root = std::sqrt(log_se3(step).norm());
    Vec6 noise;
    Vec6 jitter = Vec6::Zero();
    for (int axis = 0; axis < 6; ++axis) {
      const bool measured = vehicle.drift_free_zpr && axis >= 2 && axis <= 4;
      noise[axis] =
          measured ? 0
                   : random.normal(root * (axis < 3 ? vehicle.translation_drift : vehicle.rotation_drift));
      if (measured) jitter[axis] = random.normal(axis < 3 ? vehicle.z_deviation : vehicle.tilt_deviation);
    }
    const auto disturbed = [](const Rigid& at, const Vec6& by) {
      return Rigid{exp_so3(by.tail<3>()) * at.rotation, at.translation + by.head<3>()};
    };
    pose = disturbed(pose * step, noise);
    odometry.emplace_back(disturbed(pose, jitter).isometry());
  }
  return odometry;
}

}  // namespace

void SimulateRouteOptions::validate() const {
  constexpr int max_laps = 10000;
  require_enumerator("SimulateRouteOptions::route", route, Route::corridors);
  require_between("SimulateRouteOptions::laps", laps, 1, max_laps);
}

SimulatedRoute simulate_route(const SimulateRouteOptions& options) {
  options.validate();
  const bool sonar = options.route != Route::corridors;
  const Course course =
      !sonar ? corridor_course() : (options.route == Route::pilings ? piling_course() : propeller_course());
  SimulatedRoute route;
  route.mapper.rotation_drift = 0.002;
  if (sonar) {
    route.mapper.drift_free_zpr = true;
    route.mapper.translation_drift = 0.025;
    route.mapper.submap_scans = 80;
    route.mapper.registration.voxel_size = 0.06;
    route.mapper.registration.max_distance = 0.8;
  }
  route.truth = poses_along(course, options.laps);
  Random random(options.seed);
  route.odometry = drifting(route.truth, route.mapper, random);
  route.scan = [surfaces = course.surfaces, truth = route.truth, sonar,
                seed = random.bits()](std::size_t index) {
    if (index >= truth.size()) fail("the route has no scan {}", index);
    Random own(Random(seed + index).bits());
    return sonar ? scan_with_sonar(surfaces, truth[index], own)
                 : scan_with_lidar(surfaces, {.columns = 180, .max_range = 15}, truth[index], own);
  };
  return route;
}

double map_error(const SimulatedRoute& route, const std::vector<Pose3d>& trajectory) {
  if (trajectory.size() != route.truth.size())
    fail("the trajectory has {} poses, but the route {}", trajectory.size(), route.truth.size());
  double squared = 0;
  double count = 0;
  for (std::size_t k = 0; k < trajectory.size(); ++k) {
    for (const Vec3& point : route.scan(k).points) {
      squared += (trajectory[k] * point - route.truth[k] * point).squaredNorm();
      ++count;
    }
  }
  return std::sqrt(squared / count);
}

}  // namespace surefoot
