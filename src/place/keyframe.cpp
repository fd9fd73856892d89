#include "surefoot/keyframe.hpp"

#include <algorithm>
#include <cstring>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/options.hpp"
#include "image/grey.hpp"
#include "math/se3.hpp"

namespace surefoot {

void CameraRig::validate() const {
  validate_camera(camera, "CameraRig::camera");
  if (!std::ranges::all_of(distortion, [](double k) { return std::abs(k) < limits::magnitude; }))
    fail("CameraRig::distortion must be finite");
  if (const char* fault = rigid_fault(T_camera_sensor.matrix())) fail("CameraRig::T_camera_sensor {}", fault);
  if (!(pixel_deviation > 0 && pixel_deviation < limits::magnitude))
    fail("CameraRig::pixel_deviation must be positive, not {}", pixel_deviation);
  require_between("CameraRig::time_deviation", time_deviation, 0, limits::magnitude);
  require_between("CameraRig::translation_deviation", translation_deviation, 0, limits::magnitude);
  require_between("CameraRig::rotation_deviation", rotation_deviation, 0, limits::magnitude);
}

PointCloud back_project(const ImageView& depth, const Camera& camera, double metres_per_unit) {
  const ImageView image = checked_image(depth, "depth image");
  if (image.format != PixelFormat::grey16)
    fail("the depth image must have 16-bit pixels, but has 8-bit ones");
  validate_camera(camera, "the depth camera");
  if (!(metres_per_unit > 0 && metres_per_unit < limits::magnitude))
    fail("metres_per_unit must be positive, not {}", metres_per_unit);
  PointCloud cloud;
  cloud.points.reserve(static_cast<std::size_t>(image.width) * image.height);
  for (int y = 0; y < image.height; ++y) {
    for (int x = 0; x < image.width; ++x) {
      std::uint16_t units = 0;
      std::memcpy(&units, row_of(image, y) + 2 * x, sizeof units);
      if (units == 0 || units == UINT16_MAX) continue;
      const double z = units * metres_per_unit;
      cloud.points.emplace_back(z * (x - camera.cx) / camera.fx, z * (y - camera.cy) / camera.fy, z);
    }
  }
  return cloud;
}

Trajectory::Trajectory(std::vector<double> times, std::vector<Pose3d> poses)
    : times_(std::move(times)), poses_(std::move(poses)) {
  if (times_.empty() || times_.size() != poses_.size())
    fail("a trajectory needs a pose for each time, but has {} times and {} poses", times_.size(),
         poses_.size());
  for (std::size_t k = 0; k < times_.size(); ++k) {
    if (!std::isfinite(times_[k]) || (k > 0 && times_[k] <= times_[k - 1]))
      fail("a trajectory's times must rise, but time {} is {}", k, times_[k]);
    if (const char* fault = rigid_fault(poses_[k].matrix())) fail("pose {} of the trajectory {}", k, fault);
    poses_[k].linear() = orthonormalized(poses_[k].linear());
  }
}

bool Trajectory::covers(double time) const {
  if (times_.size() == 1) return time == times_[0];
  return times_[0] - time <= times_[1] - times_[0] &&
         time - times_.back() <= times_.back() - times_.end()[-2];
}

// Equation 2 of the paper.
SensorState Trajectory::at(double time) const {
  if (!covers(time))
    fail("the time {} is outside the trajectory, which runs from {} to {}", time, times_.front(),
         times_.back());
  if (times_.size() == 1) return {poses_[0]};
  const auto next = std::upper_bound(times_.begin() + 1, times_.end() - 1, time) - times_.begin();
  const Rigid start = Rigid::of(poses_[next - 1]);
  const Vec6 velocity = log_se3(start.to(Rigid::of(poses_[next]))) / (times_[next] - times_[next - 1]);
  return {(start * exp_se3((time - times_[next - 1]) * velocity)).isometry(), velocity};
}

}  // namespace surefoot
