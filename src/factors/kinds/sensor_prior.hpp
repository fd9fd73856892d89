#pragma once

#include "factors/factor_model.hpp"

namespace surefoot {

/// An absolute measurement of a sensor that is mounted away from the pose, such as a GNSS antenna.
template <class G>
class SensorPrior : public FactorModel<G> {
 public:
  SensorPrior(const typename G::Pose& T_world_sensor, const typename G::Pose& T_pose_sensor)
      : measured_(T_world_sensor), offset_(T_pose_sensor) {}

  typename G::Vector residual(const typename G::Pose& relative, typename G::Matrix* jacobian) const override {
    const typename G::Pose error = measured_.to(relative * offset_);
    typename G::Vector value = G::log(error);
    if (jacobian != nullptr) {
      typename G::Matrix by_sensor = G::Matrix::Identity();
      if constexpr (G::dimension == 3)
        by_sensor.template bottomRows<3>() = inverse_right_jacobian(value).template bottomRows<3>();
      by_sensor.template topLeftCorner<G::dimension, G::dimension>() = G::rotation(error);
      *jacobian = by_sensor * G::adjoint(offset_.inverse());
    }
    value.template head<G::dimension>() = G::position(error);
    return value;
  }

 protected:
  typename G::Pose measured_;
  typename G::Pose offset_;
};

}  // namespace surefoot
