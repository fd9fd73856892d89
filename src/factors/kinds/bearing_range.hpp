#pragma once

#include "factors/factor_model.hpp"

namespace surefoot {

/// A landmark's (bearing, range) from a sensor, or in 3D its (azimuth, elevation, range).
template <class G>
class BearingRange final : public FactorModel<G> {
 public:
  using Point = typename G::Point;
  static constexpr int last = G::dimension - 1;

  BearingRange(const Point& measured, const typename G::Pose& T_pose_sensor)
      : measured_(measured), offset_(T_pose_sensor) {}

  /// In the sensor's frame.
  [[nodiscard]] Point measured_position() const {
    const double elevation = G::dimension == 3 ? measured_[1] : 0;
    const Vec3 ray(std::cos(elevation) * std::cos(measured_[0]), std::cos(elevation) * std::sin(measured_[0]),
                   std::sin(elevation));
    return measured_[last] * ray.head<G::dimension>();
  }

  typename G::Vector residual(const typename G::Pose& relative, typename G::Matrix* jacobian) const override {
    const typename G::Pose seen = offset_.to(relative);
    const Point p = G::position(seen);
    // The floors keep the derivatives finite for a landmark on the sensor's z axis.
    const double range = std::max(p.norm(), 1e-9);
    const double flat = std::max(p.template head<2>().norm(), 1e-6 * range);
    typename G::Vector value = G::Vector::Zero();
    Eigen::Matrix<double, G::dimension, G::dimension> by_position;
    by_position.setZero();
    value[0] = wrap_angle(std::atan2(p.y(), p.x()) - measured_[0]);
    by_position.row(0).template head<2>() << -p.y() / (flat * flat), p.x() / (flat * flat);
    if constexpr (G::dimension == 3) {
      value[1] = std::atan2(p.z(), flat) - measured_[1];
      by_position.row(1) = Vec3(-p.x() * p.z() / flat, -p.y() * p.z() / flat, flat) / (range * range);
    }
    value[last] = range - measured_[last];
    by_position.row(last) = p / range;
    if (jacobian != nullptr)
      jacobian->setZero().template topLeftCorner<G::dimension, G::dimension>() =
          by_position * G::rotation(seen);
    return value;
  }

 private:
  Point measured_;
  typename G::Pose offset_;
};

}  // namespace surefoot
