#pragma once

#include <Eigen/Geometry>

// SE(3) with tangent vectors ordered (x, y, z, rx, ry, rz). Unlike the public types, these may be aligned.

namespace surefoot {

using Vec3 = Eigen::Vector3d;
using Mat3 = Eigen::Matrix3d;
using Vec6 = Eigen::Matrix<double, 6, 1>;
using Mat6 = Eigen::Matrix<double, 6, 6>;

struct Rigid {
  Mat3 rotation = Mat3::Identity();
  Vec3 translation = Vec3::Zero();

  template <int Options>
  static Rigid of(const Eigen::Transform<double, 3, Eigen::Isometry, Options>& pose) {
    return {pose.linear(), pose.translation()};
  }

  [[nodiscard]] Eigen::Isometry3d isometry() const {
    Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();
    pose.linear() = rotation;
    pose.translation() = translation;
    return pose;
  }

  [[nodiscard]] Rigid inverse() const { return {rotation.transpose(), -rotation.transpose() * translation}; }
  [[nodiscard]] Vec3 operator*(const Vec3& point) const { return rotation * point + translation; }
  [[nodiscard]] Rigid operator*(const Rigid& other) const {
    return {rotation * other.rotation, *this * other.translation};
  }
  /// inverse() * other. It subtracts first, which keeps its digits far from the origin.
  [[nodiscard]] Rigid to(const Rigid& other) const {
    // Scalar code: two-wide vector loads would cross columns and defeat store forwarding.
    Rigid result;
    const double shift[] = {other.translation[0] - translation[0], other.translation[1] - translation[1],
                            other.translation[2] - translation[2]};
    for (int row = 0; row < 3; ++row) {
      const double* a = &rotation(0, row);
      const auto dot = [a](const double* b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; };
      for (int column = 0; column < 3; ++column)
        result.rotation(row, column) = dot(&other.rotation(0, column));
      result.translation[row] = dot(shift);
    }
    return result;
  }
};

/// skew(a) b = a x b
inline Mat3 skew(const Vec3& a) {
  Mat3 matrix;
  matrix << 0, -a.z(), a.y(), a.z(), 0, -a.x(), -a.y(), a.x(), 0;
  return matrix;
}

/// For the same standard deviation along every axis, and another about every axis.
inline Mat6 isotropic_covariance(double translation, double rotation) {
  return (Vec6() << Vec3::Constant(translation), Vec3::Constant(rotation))
      .finished()
      .cwiseAbs2()
      .asDiagonal();
}

Mat3 exp_so3(const Vec3& omega);
Vec3 log_so3(const Mat3& rotation);
Rigid exp_se3(const Vec6& twist);
Vec6 log_se3(const Rigid& pose);

/// T Exp(x) = Exp(adjoint(T) x) T
Mat6 adjoint(const Rigid& pose);

/// The derivative of Log(Exp(twist) Exp(x)) by x, at zero.
Mat6 inverse_right_jacobian(const Vec6& twist);

/// Makes a nearly orthonormal matrix an exact rotation, which removes the rounding drift of products.
Mat3 orthonormalized(const Mat3& rotation);

/// Null if the matrix is finite and rigid to within rounding in a text file; otherwise a phrase such as "is
/// not finite".
const char* rigid_fault(const Eigen::Matrix4d& matrix);

}  // namespace surefoot
