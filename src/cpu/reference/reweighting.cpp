#include <algorithm>
#include <cmath>

#include "cpu/reference/stereo.hpp"
#include "math/se3.hpp"
#include "math/small_matrix.hpp"

namespace surefoot::reference {
namespace {

using RowMajor3 = Eigen::Matrix<double, 3, 3, Eigen::RowMajor>;

struct MotionEquations {
  Mat6 hessian = Mat6::Zero();
  Vec6 gradient = Vec6::Zero();
  double weight = 0;
  double cost = 0;
};

/// The Jacobian of (x, y, d), for a left perturbation of the motion that brought the point there.
Eigen::Matrix<double, 3, 6> projection_jacobian(const Vec3& seen) {
  const Vec3 ray(seen.x(), seen.y(), 1);
  Eigen::Matrix<double, 3, 6> of_ray;
  of_ray << seen.z() * Mat3::Identity(), -skew(ray);
  Mat3 projection;
  projection << 1, 0, -seen.x(), 0, 1, -seen.y(), 0, 0, -seen.z();
  return projection * of_ray;
}

MotionEquations weigh_matches(const FitJob& job, const Rigid& motion, double scale) {
  const Mat3 variance = Vec3(0.5, 0.5, 2).asDiagonal();
  const int pitch = stereo::pitch_of(job.count);
  const double slack = job.schedule.last_scale / scale;
  MotionEquations sums;
  for (int k = 0; k < job.count; ++k) {
    const float* match = job.points + k;
    const Vec3 before(match[0], match[pitch], match[2 * pitch]);
    const Vec3 after(match[3 * pitch], match[4 * pitch], match[5 * pitch]);
    const Vec3& t = motion.translation;
    const Vec3 q = motion.rotation * Vec3(before.x(), before.y(), 1) + before.z() * t;
    const double s = 1 / std::max<double>(q.z(), stereo::min_depth_ratio);
    const Vec3 predicted = s * Vec3(q.x(), q.y(), before.z());
    Mat3 a = s * Mat3::Identity();
    a.col(2) = s * (Vec3(t.x(), t.y(), 1) - t.z() * predicted);
    a.col(2).head<2>() *= slack;
    const Mat3 information = (variance + a * variance * a.transpose()).inverse();
    const Vec3 error = predicted - after;
    const double squared =
        std::max(error.dot(information * error), q.z() < stereo::min_depth_ratio ? 1.0 : 0.0);
    job.residuals[k] = static_cast<float>(squared);

    const double weight = job.weights[k] * std::pow(std::max(1 - squared / (scale * scale), 0.0), 2);
    const Eigen::Matrix<double, 3, 6> jacobian =
        projection_jacobian(predicted + slack * (variance * information * error - error));
    sums.hessian += weight * jacobian.transpose() * information * jacobian;
    sums.gradient += weight * jacobian.transpose() * information * error;
    sums.weight += weight;
    sums.cost += weight * squared;
  }
  return sums;
}

Mat3 cayley(const Vec3& omega) {
  return (Mat3::Identity() - skew(omega / 2)).inverse() * (Mat3::Identity() + skew(omega / 2));
}

}  // namespace

stereo::Fit fit_motion(const FitJob& job) {
  const stereo::Schedule& schedule = job.schedule;
  Rigid motion{RowMajor3(job.start.rotation), Vec3(job.start.translation)};
  stereo::Fit fit{};
  for (double scale = schedule.first_scale;;) {
    const MotionEquations sums = weigh_matches(job, motion, scale);
    for (int row = 0, k = 0; row < 6; ++row) {
      for (int column = row; column < 6; ++column) fit.hessian[k++] = sums.hessian(row, column);
    }
    if (schedule.max_steps == 0 || !(sums.weight > 0)) break;
    Mat6 damped = sums.hessian + 1e-12 * sums.weight * Mat6::Identity();
    damped.diagonal() *= 1 + stereo::fit_damping;
    const Vec6 step = -Mat6(inverse_of(damped)) * sums.gradient;
    motion = Rigid{cayley(step.tail<3>()), step.head<3>()} * motion;
    const double moved = std::sqrt(std::max(-step.dot(sums.gradient), 0.0) / sums.weight);
    if (++fit.steps == schedule.max_steps || (scale <= schedule.last_scale && moved < schedule.tolerance))
      break;
    if (moved >= stereo::short_step * scale) continue;
    const double residual = std::sqrt(std::max(sums.cost / sums.weight - moved * moved, 0.0));
    scale = std::max<double>(std::min(stereo::scale_factor * scale, stereo::scale_per_residual * residual),
                             schedule.last_scale);
  }
  Eigen::Map<RowMajor3>(fit.motion.rotation) = motion.rotation;
  Eigen::Map<Vec3>(fit.motion.translation) = motion.translation;
  return fit;
}

}  // namespace surefoot::reference
