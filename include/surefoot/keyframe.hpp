#pragma once

#include <array>
#include <vector>

#include "surefoot/cloud_view.hpp"
#include "surefoot/export.hpp"
#include "surefoot/image.hpp"
#include "surefoot/pose_3d.hpp"

// Lengths are in metres. The sensor is the LiDAR or the depth camera.

namespace surefoot {

/// A camera beside a range sensor, and how well the two are known to fit: as standard deviations.
struct SUREFOOT_API CameraRig {
  Camera camera;                                ///< The pinhole intrinsics.
  std::array<double, 5> distortion{};           ///< OpenCV's k1, k2, p1, p2 and k3.
  Pose3d T_camera_sensor = Pose3d::Identity();  ///< The extrinsic calibration.

  double pixel_deviation = 1;           ///< Of a feature's position.
  double time_deviation = 0.005;        ///< Of an image's time stamp, in seconds.
  double translation_deviation = 0.01;  ///< Of T_camera_sensor's translation.
  double rotation_deviation = 0.01;     ///< Of T_camera_sensor's rotation, in radians.

  /// Throws an Error that names the field that is wrong.
  void validate() const;
};

/// Where the sensor was when it took a cloud, by the drifting odometry.
struct SensorState {
  Pose3d T_world_sensor = Pose3d::Identity();  ///< The odometry's pose at the cloud's time.
  Vector6d velocity = Vector6d::Zero();  ///< In the sensor's frame, per second. Zero if it is not known.
  double image_delay = 0;                ///< Seconds from the cloud to the image.
};

/// One visit to a place. The cloud is in the sensor's frame.
struct Keyframe {
  PointCloud cloud;   ///< In the sensor's frame.
  Image image;        ///< From the rig's camera, with its distortion.
  SensorState state;  ///< The sensor's pose and velocity.
};

/// The same without copies.
struct KeyframeView {
  KeyframeView(const CloudView& points, const ImageView& picture, const SensorState& sensor = {})
      : cloud(points), image(picture), state(sensor) {}
  KeyframeView(const Keyframe& keyframe) : KeyframeView(keyframe.cloud, keyframe.image, keyframe.state) {}

  CloudView cloud;    ///< In the sensor's frame.
  ImageView image;    ///< From the rig's camera, with its distortion.
  SensorState state;  ///< The sensor's pose and velocity.
};

/// The cloud of a grey16 image of z. The values 0 and 65535 stand for no return, and give no point.
SUREFOOT_API PointCloud back_project(const ImageView& depth, const Camera& camera, double metres_per_unit);

/// A pose at any time: between two samples it moves at a constant twist.
class SUREFOOT_API Trajectory {
 public:
  /// Throws Error unless there are as many poses as times, at least one, and the times rise.
  Trajectory(std::vector<double> times, std::vector<Pose3d> poses);

  /// It goes on for one step past either end.
  [[nodiscard]] bool covers(double time) const;
  /// Throws Error for a time that it does not cover.
  [[nodiscard]] SensorState at(double time) const;

 private:
  std::vector<double> times_;
  std::vector<Pose3d> poses_;
};

}  // namespace surefoot
