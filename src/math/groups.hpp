#pragma once

#include <vector>

#include "math/se2.hpp"
#include "math/se3.hpp"

// The two pose groups behind one interface, so that graph code is written once for both.

namespace surefoot {

/// Planar poses. A step is added to the world coordinates (x, y, theta).
struct Se2 {
  static constexpr int dimension = 2;
  static constexpr int dof = 3;
  using Pose = Rigid2;
  using Point = Eigen::Vector2d;
  using Vector = Vec3;
  using Matrix = Mat3;
  using Symmetric = Symmetric3;

  static Symmetric diagonal(double translation, double rotation) {
    return {translation, 0, 0, translation, 0, rotation};
  }
  static Symmetric symmetric(const Matrix& matrix) { return Symmetric3::of(matrix); }
  static double quadratic(const Symmetric& matrix, const Vector& v) { return matrix.quadratic(v); }

  static Point position(const Pose& pose) { return {pose.x, pose.y}; }
  static Pose translated(const Pose& pose, const Point& by) {
    return {pose.x + by.x(), pose.y + by.y(), pose.theta, pose.cos, pose.sin};
  }

  static Eigen::Matrix2d rotation(const Pose& pose) {
    return (Eigen::Matrix2d() << pose.cos, -pose.sin, pose.sin, pose.cos).finished();
  }
  /// pose Exp(x) = Exp(adjoint(pose) x) pose
  static Matrix adjoint(const Pose& pose) {
    return (Matrix() << pose.cos, -pose.sin, pose.y, pose.sin, pose.cos, -pose.x, 0, 0, 1).finished();
  }

  static Vector log(const Pose& pose) { return pose.log(); }
  /// The covariance of x, where pose Exp(y) = Exp(x) pose and y has this one.
  static Symmetric transformed(const Pose& pose, const Symmetric& covariance) {
    return covariance.rotated(pose.cos, pose.sin).shifted(-pose.x, -pose.y);
  }

  static Pose retract(const Pose& pose, const Vector& step) { return pose.moved(step[0], step[1], step[2]); }

  /// The step at `to` that a step at `from` causes if the two are joined rigidly.
  static Matrix adjoint_between(const Pose& from, const Pose& to) {
    return (Matrix() << 1, 0, from.y - to.y, 0, 1, to.x - from.x, 0, 0, 1).finished();
  }

  /// Converts the covariance of a step to that of a right perturbation.
  static Matrix right_covariance(const Pose& pose, const Matrix& covariance) {
    return Symmetric3::of(covariance).rotated(pose.cos, -pose.sin).matrix();
  }
};

/// 3D poses. A step is a right perturbation.
struct Se3 {
  static constexpr int dimension = 3;
  static constexpr int dof = 6;
  using Pose = Rigid;
  using Point = Vec3;
  using Vector = Vec6;
  using Matrix = Mat6;
  using Symmetric = Mat6;

  static Symmetric diagonal(double translation, double rotation) {
    return Vec6(translation, translation, translation, rotation, rotation, rotation).asDiagonal();
  }
  static Symmetric symmetric(const Matrix& matrix) { return matrix; }
  static double quadratic(const Symmetric& matrix, const Vector& v) { return v.dot(matrix * v); }

  static Point position(const Pose& pose) { return pose.translation; }
  static Pose translated(const Pose& pose, const Point& by) { return {pose.rotation, pose.translation + by}; }

  static Mat3 rotation(const Pose& pose) { return pose.rotation; }
  static Matrix adjoint(const Pose& pose) { return surefoot::adjoint(pose); }

  static Vector log(const Pose& pose) { return log_se3(pose); }
  static Symmetric transformed(const Pose& pose, const Symmetric& covariance) {
    const Matrix ad = adjoint(pose);
    return ad * covariance * ad.transpose();
  }

  static Pose retract(const Pose& pose, const Vector& step) { return pose * exp_se3(step); }

  static Matrix adjoint_between(const Pose& from, const Pose& to) { return adjoint(to.to(from)); }

  static Matrix right_covariance(const Pose& /*pose*/, const Matrix& covariance) { return covariance; }
};

template <class G>
using Poses = std::vector<typename G::Pose>;

}  // namespace surefoot
