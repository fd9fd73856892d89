#include "math/rigid_fit.hpp"

#include <numeric>

#include "math/small_matrix.hpp"

namespace surefoot {
namespace {

/// Horn's method: the quaternion is the top eigenvector of a 4 x 4 matrix.
Mat3 rotation_by_eigenvector(const Mat3& m) {
  const Vec3 twist(m(2, 1) - m(1, 2), m(0, 2) - m(2, 0), m(1, 0) - m(0, 1));
  Eigen::Matrix4d gain;
  gain << m + m.transpose() - m.trace() * Mat3::Identity(), twist, twist.transpose(), m.trace();
  return Eigen::Quaterniond(Eigen::Vector4d(spectrum_of(gain).vectors.col(3))).toRotationMatrix();
}

}  // namespace

Mat3 nearest_rotation(const Mat3& matrix) {
  if (!(matrix.norm() > 0)) return Mat3::Identity();
  Mat3 rotation = matrix * (std::sqrt(3.0) / matrix.norm());
  if (!(rotation.determinant() > 0.5)) return rotation_by_eigenvector(rotation);
  // Nearly a rotation already, so Newton's iteration for the polar factor is quick.
  while (!(rotation.transpose() * rotation).isIdentity(1e-7))
    rotation = ((rotation + rotation.inverse().transpose()) / 2).eval();
  return orthonormalized(rotation);
}

Rigid best_alignment(const std::vector<Vec3>& from, const std::vector<Vec3>& to) {
  const auto mean_of = [](const std::vector<Vec3>& points) -> Vec3 {
    return std::accumulate(points.begin(), points.end(), Vec3(0, 0, 0)) / static_cast<double>(points.size());
  };
  const Vec3 from_mean = mean_of(from);
  const Vec3 to_mean = mean_of(to);
  Mat3 correlation = Mat3::Zero();
  for (std::size_t k = 0; k < from.size(); ++k)
    correlation += (to[k] - to_mean) * (from[k] - from_mean).transpose();
  // Collinear points leave the rotation about their line free; the added identity picks the smallest
  // rotation.
  const Mat3 rotation = nearest_rotation(correlation + 1e-9 * correlation.norm() * Mat3::Identity());
  return {rotation, to_mean - rotation * from_mean};
}

}  // namespace surefoot
