#pragma once

#include "factors/factor_model.hpp"

namespace surefoot {

/// A landmark's position in the frame of a sensor.
template <class G>
class PointSighting final : public FactorModel<G> {
 public:
  PointSighting(const typename G::Point& measured, const typename G::Pose& T_pose_sensor)
      : measured_(measured), offset_(T_pose_sensor) {}

  typename G::Vector residual(const typename G::Pose& relative, typename G::Matrix* jacobian) const override {
    const typename G::Pose seen = offset_.to(relative);
    if (jacobian != nullptr)
      jacobian->setZero().template topLeftCorner<G::dimension, G::dimension>() = G::rotation(seen);
    typename G::Vector value = G::Vector::Zero();
    value.template head<G::dimension>() = G::position(seen) - measured_;
    return value;
  }

 private:
  typename G::Point measured_;
  typename G::Pose offset_;
};

}  // namespace surefoot
