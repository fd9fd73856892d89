#pragma once

#include "math/se3.hpp"

namespace surefoot::loop {

/// With the covariance of a right perturbation.
struct UncertainPose {
  Rigid pose;
  Mat6 covariance = Mat6::Zero();
};

/// A place's two poses by the odometry.
struct PlacePoses {
  Rigid reference;
  Rigid source;
};

/// Standard deviations of the odometry after one metre.
struct Drift {
  double translation = 0;
  double rotation = 0;
};

/// Equation 6: transfers an alignment from one place to another through the odometry, and adds the drift
/// between them to its covariance.
UncertainPose transfer(const UncertainPose& alignment, const PlacePoses& from, const PlacePoses& to,
                       const Drift& drift);

/// Equations 18 to 20.
UncertainPose fuse(const UncertainPose& current, const UncertainPose& measured);

/// The squared Mahalanobis distance between two independent estimates.
double squared_separation(const UncertainPose& a, const UncertainPose& b);

}  // namespace surefoot::loop
