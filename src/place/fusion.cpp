#include "place/fusion.hpp"

#include "math/small_matrix.hpp"

namespace surefoot::loop {
namespace {

Mat6 moved_covariance(const Mat6& covariance, const Rigid& by) {
  const Mat6 map = adjoint(by);
  return map * covariance * map.transpose();
}

/// Of a stretch of odometry, as a right perturbation. Turning on the spot drifts too: a radian counts as a
/// metre.
Mat6 drift_covariance(const Rigid& stretch, const Drift& drift) {
  const Vec6 twist = log_se3(stretch);
  const double root = std::sqrt(twist.head<3>().norm() + twist.tail<3>().norm());
  // The errors of its steps are spread along it, which is about as if all were made halfway.
  return moved_covariance(isotropic_covariance(root * drift.translation, root * drift.rotation),
                          exp_se3(-twist / 2));
}

}  // namespace

UncertainPose carry(const UncertainPose& alignment, const PlacePoses& from, const PlacePoses& to,
                    const Drift& drift) {
  const Rigid before = to.reference.to(from.reference);
  const Rigid after = from.source.to(to.source);
  const Mat6 here =
      alignment.covariance + moved_covariance(drift_covariance(before, drift), alignment.pose.inverse());
  return {before * alignment.pose * after,
          moved_covariance(here, after.inverse()) + drift_covariance(after, drift)};
}

UncertainPose fuse(const UncertainPose& current, const UncertainPose& measured) {
  constexpr int most_steps = 10;
  UncertainPose fused = current;
  for (int step = 0; step < most_steps; ++step) {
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
