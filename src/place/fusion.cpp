#include "place/fusion.hpp"

#include "math/small_matrix.hpp"

namespace surefoot::loop {
namespace {

Mat6 transformed_covariance(const Mat6& covariance, const Rigid& by) {
  const Mat6 pose_adjoint = adjoint(by);
  return pose_adjoint * covariance * pose_adjoint.transpose();
}

/// The covariance of an odometry segment, as a right perturbation. A radian of rotation counts as a metre of
/// distance.
Mat6 drift_covariance(const Rigid& segment, const Drift& drift) {
  const Vec6 twist = log_se3(segment);
  const double root = std::sqrt(twist.head<3>().norm() + twist.tail<3>().norm());
  // Approximate the errors along the segment by one error at its midpoint.
  return transformed_covariance(isotropic_covariance(root * drift.translation, root * drift.rotation),
                                exp_se3(-twist / 2));
}

}  // namespace

UncertainPose transfer(const UncertainPose& alignment, const PlacePoses& from, const PlacePoses& to,
                       const Drift& drift) {
  const Rigid before = to.reference.to(from.reference);
  const Rigid after = from.source.to(to.source);
  const Mat6 here = alignment.covariance +
                    transformed_covariance(drift_covariance(before, drift), alignment.pose.inverse());
  return {before * alignment.pose * after,
          transformed_covariance(here, after.inverse()) + drift_covariance(after, drift)};
}

UncertainPose fuse(const UncertainPose& current, const UncertainPose& measured) {
  constexpr int max_steps = 10;
  UncertainPose fused = current;
  for (int step = 0; step < max_steps; ++step) {
    Mat6 hessian = Mat6::Zero();
    Vec6 gradient = Vec6::Zero();
    for (const UncertainPose* part : {&current, &measured}) {
      const Vec6 residual = log_se3(part->pose.to(fused.pose));
      const Mat6 jacobian = inverse_right_jacobian(residual);
      const Mat6 weighted = jacobian.transpose() * Mat6(inverse_of(part->covariance));
      hessian += weighted * jacobian;
      gradient += weighted * residual;
    }
    fused.covariance = inverse_of(hessian);
    const Vec6 motion = -fused.covariance * gradient;
    fused.pose = fused.pose * exp_se3(motion);
    if (motion.dot(hessian * motion) < 1e-12) break;
  }
  return fused;
}

double squared_separation(const UncertainPose& a, const UncertainPose& b) {
  const Vec6 difference = log_se3(a.pose.to(b.pose));
  return difference.dot(Mat6(inverse_of(a.covariance + b.covariance)) * difference);
}

}  // namespace surefoot::loop
