#pragma once

#include <complex>

#include "math/se2.hpp"

namespace surefoot {

/// A planar dual quaternion, section 2 of the RPG-Opt paper. In the basis (1, k, i, j), `real` is the first
/// two coordinates and `dual` the last two. Tangent vectors here are (x, y, theta), like everywhere in
/// Surefoot and unlike the paper; as in the paper they are half the SE(2) logarithm.
struct DualQuaternion {
  using Complex = std::complex<double>;

  Complex real = 1;
  Complex dual = 0;

  /// Equation 3.
  static DualQuaternion of(const Rigid2& pose) {
    const Complex real = std::polar(1.0, pose.theta / 2);
    return {real, 0.5 * std::conj(real) * Complex(pose.x, pose.y)};
  }

  [[nodiscard]] Rigid2 frame() const {
    const Complex translation = 2.0 * real * dual;
    return Rigid2::at(translation.real(), translation.imag(), 2 * std::arg(real));
  }

  /// Bilinear, so it also carries tangent vectors.
  [[nodiscard]] DualQuaternion operator*(const DualQuaternion& other) const {
    return {real * other.real, real * other.dual + std::conj(other.real) * dual};
  }

  [[nodiscard]] DualQuaternion inverse() const { return {std::conj(real), -dual}; }

  /// The tangent vector at the identity as a point of the surrounding space.
  static DualQuaternion embed(const Eigen::Vector3d& tangent) {
    return {{0, tangent[2]}, {tangent[0], tangent[1]}};
  }

  static DualQuaternion exp(const Eigen::Vector3d& tangent) {
    return {std::polar(1.0, tangent[2]), sinc(tangent[2]) * Complex(tangent[0], tangent[1])};
  }

  /// Equation 5. Needs real.real() >= 0: q and -q are one pose, and only one has the short logarithm.
  [[nodiscard]] Eigen::Vector3d log() const {
    const double half_angle = std::arg(real);
    const Complex translation = dual / sinc(half_angle);
    return {translation.real(), translation.imag(), half_angle};
  }

  static double sinc(double angle) { return std::abs(angle) < 1e-8 ? 1 : std::sin(angle) / angle; }
};

}  // namespace surefoot
