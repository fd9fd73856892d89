#pragma once

#include "factors/kinds/sensor_prior.hpp"

namespace surefoot {

/// A prior that measures where one axis of the sensor points, and not the turn about that axis.
///
/// With a the axis and b its image under the error rotation, the rotation residual is 2 (a x b) / (1 + a.b).
/// That is the shortest turn from a to b for small angles, and unlike a x b it has no false zero when upside
/// down.
class DirectionPrior final : public SensorPrior<Se3> {
 public:
  DirectionPrior(const Rigid& T_world_sensor, const Rigid& T_pose_sensor, const Vec3& axis)
      : SensorPrior(T_world_sensor, T_pose_sensor), axis_(axis.normalized()) {}

  Vec6 residual(const Rigid& relative, Mat6* jacobian) const override {
    Vec6 value = SensorPrior::residual(relative, jacobian);
    const Mat3 turn = measured_.rotation.transpose() * relative.rotation;
    const Vec3 in_pose = offset_.rotation * axis_;
    const Vec3 image = turn * in_pose;
    const double nearness = std::max(1 + axis_.dot(image), 1e-6);
    const Vec3 tilt = 2 * axis_.cross(image) / nearness;
    value.tail<3>() = tilt;
    if (jacobian != nullptr)
      jacobian->bottomRows<3>() << Mat3::Zero(),
          (tilt * axis_.transpose() - 2 * skew(axis_)) * turn * skew(in_pose) / nearness;
    return value;
  }

 private:
  Vec3 axis_;
};

}  // namespace surefoot
