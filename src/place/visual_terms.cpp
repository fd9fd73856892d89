#include "place/visual_terms.hpp"

namespace surefoot::loop {
namespace {

/// The derivative of a' E b, with E = [t]x R.
Vec6 bilinear_derivative(const Rigid& pose, const Vec3& a, const Vec3& b) {
  const Mat3 inverse_rotation = pose.rotation.transpose();
  return (Vec6() << b.cross(inverse_rotation * a), b.cross(inverse_rotation * a.cross(pose.translation)))
      .finished();
}

Vec3 in_image_plane(const Vec3& line) { return {line.x(), line.y(), 0}; }

}  // namespace

Term epipolar_term(const ImageMatch& match, const Rigid& cameras, double ray_deviation,
                   const Mat6& pose_covariance) {
  const Mat3 essential = skew(cameras.translation) * cameras.rotation;
  const Vec3 line = essential * match.source;
  const Vec3 reference_gradient = in_image_plane(line);
  const Vec3 source_gradient = in_image_plane(essential.transpose() * match.reference);
  const double slope = reference_gradient.squaredNorm() + source_gradient.squaredNorm();
  if (!(slope > 1e-20)) return {};
  const double error = match.reference.dot(line);
  const Vec6 pose_jacobian = bilinear_derivative(cameras, match.reference, match.source);
  const double deviation =
      std::sqrt(ray_deviation * ray_deviation * slope + pose_jacobian.dot(pose_covariance * pose_jacobian));
  // Differentiate the deviation too: it scales with the baseline as the error does, and holding it fixed
  // would favour a baseline of zero.
  const Vec6 half_slope_jacobian = bilinear_derivative(cameras, reference_gradient, match.source) +
                                   bilinear_derivative(cameras, match.reference, source_gradient);
  Term term{std::pow(error / deviation, 2), 1, {error / deviation, 0}};
  term.jacobian.row(0) = (pose_jacobian - error / slope * half_slope_jacobian) / deviation;
  return term;
}

Term reprojection_term(const ImageMatch& match, const Rigid& cameras, double ray_deviation) {
  const Vec3& ray = match.from_source ? match.source : match.reference;
  const Rigid T_other_own = match.from_source ? cameras : cameras.inverse();
  const Vec3 point = match.depth * ray;
  const Vec3 seen = T_other_own * point;
  // A point behind the camera gets a large error and a zero Jacobian.
  if (seen.z() < 0.01 * match.depth) return {1e6, 2};
  ray_deviation *= match.pixel_size;
  Eigen::Matrix<double, 2, 3> projection;
  projection << 1, 0, -seen.x() / seen.z(), 0, 1, -seen.y() / seen.z();
  projection /= seen.z() * ray_deviation;
  // Whiten the residual along the direction in which depth error moves the projection.
  const Eigen::Vector2d depth_shift = projection * (T_other_own.rotation * ray) * match.depth_deviation;
  const double stretch = std::sqrt(1 + depth_shift.squaredNorm());
  const Eigen::Matrix2d whitening =
      Eigen::Matrix2d::Identity() - depth_shift * depth_shift.transpose() / (stretch * (1 + stretch));

  Eigen::Matrix<double, 3, 6> pose_jacobian;
  if (match.from_source) {
    pose_jacobian << T_other_own.rotation, -T_other_own.rotation * skew(point);
  } else {
    pose_jacobian << -Mat3::Identity(), skew(seen);
  }
  const Vec3& observed = match.from_source ? match.reference : match.source;
  const Eigen::Vector2d residual = whitening * (seen / seen.z() - observed).head<2>() / ray_deviation;
  return {residual.squaredNorm(), 2, residual, whitening * projection * pose_jacobian};
}

Mat6 rig_covariance(const VisitPair& pair, const Rigid& cameras) {
  const CameraRig& rig = pair.rig;
  const Mat6 from_reference = adjoint(cameras.inverse());
  // One error of calibration moves both cameras, so it cancels where they coincide.
  const Mat6 calibration_jacobian = Mat6::Identity() - from_reference;
  const Mat6 calibration = isotropic_covariance(rig.translation_deviation, rig.rotation_deviation);
  const Vec6 reference_lag = rig.time_deviation * from_reference * pair.reference.camera_velocity;
  const Vec6 source_lag = rig.time_deviation * pair.source.camera_velocity;
  return calibration_jacobian * calibration * calibration_jacobian.transpose() +
         reference_lag * reference_lag.transpose() + source_lag * source_lag.transpose();
}

void NormalEquations::add(const Term& term) {
  const double weight = (student_degrees + term.dimension) / (student_degrees + term.squared);
  hessian += weight * term.jacobian.transpose() * term.jacobian;
  gradient += weight * term.jacobian.transpose() * term.residual;
  squared_error += weight * term.squared;
  count += term.dimension;
}

}  // namespace surefoot::loop
