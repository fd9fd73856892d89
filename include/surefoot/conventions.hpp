#pragma once

#include <Eigen/Core>

// Surefoot orders tangent vectors translation first, (x, y, theta) and (x, y, z, rx, ry, rz), with the
// rotation as a rotation vector. In the plane GTSAM and g2o agree with that; in space they do not.

namespace surefoot {

/// Unaligned, so that its layout does not depend on the caller's -march.
using Matrix6d = Eigen::Matrix<double, 6, 6, Eigen::DontAlign>;

/// A covariance or information matrix in GTSAM's order, which puts the rotation first.
inline Matrix6d to_gtsam_order(const Matrix6d& matrix) {
  Matrix6d swapped;
  for (int row = 0; row < 6; ++row) {
    for (int column = 0; column < 6; ++column) swapped(row, column) = matrix((row + 3) % 6, (column + 3) % 6);
  }
  return swapped;
}

inline Matrix6d from_gtsam_order(const Matrix6d& matrix) { return to_gtsam_order(matrix); }

/// Information for g2o, whose rotation residual is the quaternion's vector part: half the rotation vector.
inline Matrix6d to_g2o_information(Matrix6d information) {
  information.bottomRows<3>() *= 2.0;
  information.rightCols<3>() *= 2.0;
  return information;
}

inline Matrix6d from_g2o_information(Matrix6d information) {
  information.bottomRows<3>() *= 0.5;
  information.rightCols<3>() *= 0.5;
  return information;
}

/// ROS has our order, but its errors are along and about the fixed axes of the parent frame. `rotation` is
/// that of the pose in the parent frame. This converts an information matrix too.
inline Matrix6d from_ros_covariance(const Matrix6d& covariance, const Eigen::Matrix3d& rotation) {
  Matrix6d converted;
  for (int block = 0; block < 4; ++block) {
    const int row = 3 * (block / 2);
    const int column = 3 * (block % 2);
    converted.block<3, 3>(row, column) =
        rotation.transpose() * covariance.block<3, 3>(row, column) * rotation;
  }
  return converted;
}

inline Matrix6d to_ros_covariance(const Matrix6d& covariance, const Eigen::Matrix3d& rotation) {
  return from_ros_covariance(covariance, rotation.transpose());
}

}  // namespace surefoot
