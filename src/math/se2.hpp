#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>

#include "core/host_device.hpp"
#include "surefoot/pose_graph_2d.hpp"

namespace surefoot {

inline constexpr double two_pi = 2 * std::numbers::pi;

/// Adding and removing 1.5 * 2^52 rounds to an integer without a call into the maths library.
inline constexpr double rounder = 6755399441055744.0;
inline double nearest_integer(double value) { return (value + rounder) - rounder; }

/// The angle in [-pi, pi].
inline double wrap_angle(double angle) { return angle - two_pi * nearest_integer(angle * (1 / two_pi)); }

/// Accurate to the rounding of the angle, without a branch, at a third of the cost of std::cos and std::sin.
inline std::array<double, 2> cosine_and_sine(double angle) {
  const double quarters = nearest_integer(angle * (2 / std::numbers::pi));
  const double rest = angle - quarters * (std::numbers::pi / 2);
  const double square = rest * rest;
  double c = 1;
  double s = 1;
  SUREFOOT_UNROLL
  for (int k = 16; k > 0; k -= 2) {
    c = 1 - square * (1.0 / (k * (k - 1))) * c;
    s = 1 - square * (1.0 / (k * (k + 1))) * s;
  }
  const double cycle[] = {c, s * rest, -c, -s * rest};
  const auto turned = static_cast<unsigned>(std::bit_cast<std::uint64_t>(quarters + rounder));
  return {cycle[-turned % 4], cycle[(1 - turned) % 4]};
}

/// A planar pose with the cosine and sine of its angle. `theta` is not wrapped.
struct Rigid2 {
  double x = 0;
  double y = 0;
  double theta = 0;
  double cos = 1;
  double sin = 0;

  static Rigid2 at(double x, double y, double theta) {
    const auto [cosine, sine] = cosine_and_sine(theta);
    return {x, y, theta, cosine, sine};
  }
  static Rigid2 of(const Pose2d& pose) {
    const bool in_range = std::abs(pose.theta) <= std::numbers::pi;
    return at(pose.x, pose.y, in_range ? pose.theta : std::remainder(pose.theta, two_pi));
  }

  [[nodiscard]] Pose2d pose() const { return {x, y, wrap_angle(theta)}; }

  [[nodiscard]] Rigid2 operator*(const Rigid2& other) const {
    return {x + cos * other.x - sin * other.y, y + sin * other.x + cos * other.y, theta + other.theta,
            cos * other.cos - sin * other.sin, sin * other.cos + cos * other.sin};
  }

  [[nodiscard]] Rigid2 inverse() const { return {-cos * x - sin * y, sin * x - cos * y, -theta, cos, -sin}; }

  /// inverse() * other. It subtracts first, which keeps its digits far from the origin.
  [[nodiscard]] Rigid2 to(const Rigid2& other) const {
    const double dx = other.x - x;
    const double dy = other.y - y;
    return {cos * dx + sin * dy, cos * dy - sin * dx, other.theta - theta, cos * other.cos + sin * other.sin,
            cos * other.sin - sin * other.cos};
  }

  /// Adds a step to the world coordinates.
  [[nodiscard]] Rigid2 moved(double dx, double dy, double dtheta) const {
    // Below this the series is exact to rounding, and several times faster than a sine and a cosine.
    constexpr double small_angle = 0.02;
    if (std::abs(dtheta) > small_angle) return at(x + dx, y + dy, theta + dtheta);
    const double square = dtheta * dtheta;
    const double c = 1 - square * (1.0 / 2 - square * (1.0 / 24 - square * (1.0 / 720)));
    const double s = dtheta * (1 - square * (1.0 / 6 - square * (1.0 / 120 - square * (1.0 / 5040))));
    return {x + dx, y + dy, theta + dtheta, cos * c - sin * s, sin * c + cos * s};
  }

  /// The SE(2) logarithm, translation first.
  [[nodiscard]] Eigen::Vector3d log() const {
    const double half = wrap_angle(theta) / 2;
    // half * cot(half), by whichever half-angle identity is well conditioned.
    const double along = std::abs(half) < 1e-6 ? 1 : half * (cos > 0 ? (1 + cos) / sin : sin / (1 - cos));
    return {along * x + half * y, along * y - half * x, 2 * half};
  }
};

/// A symmetric 3 x 3 matrix over (x, y, theta).
struct Symmetric3 {
  double xx = 0;
  double xy = 0;
  double xt = 0;
  double yy = 0;
  double yt = 0;
  double tt = 0;

  static Symmetric3 of(const Eigen::Matrix3d& m) {
    return {m(0, 0), m(0, 1), m(0, 2), m(1, 1), m(1, 2), m(2, 2)};
  }

  [[nodiscard]] Eigen::Matrix3d matrix() const {
    Eigen::Matrix3d m;
    m << xx, xy, xt, xy, yy, yt, xt, yt, tt;
    return m;
  }

  [[nodiscard]] Symmetric3 operator+(const Symmetric3& o) const {
    return {xx + o.xx, xy + o.xy, xt + o.xt, yy + o.yy, yt + o.yt, tt + o.tt};
  }
  [[nodiscard]] Symmetric3 operator*(double s) const {
    return {s * xx, s * xy, s * xt, s * yy, s * yt, s * tt};
  }

  /// R M R', for the rotation of the plane with this cosine and sine.
  [[nodiscard]] Symmetric3 rotated(double c, double s) const {
    const double ax = c * xx - s * xy;
    const double ay = c * xy - s * yy;
    const double bx = s * xx + c * xy;
    const double by = s * xy + c * yy;
    return {c * ax - s * ay, s * ax + c * ay, c * xt - s * yt, s * bx + c * by, s * xt + c * yt, tt};
  }

  /// A M A', where A is the adjoint that moves a twist's reference point by (dx, dy).
  [[nodiscard]] Symmetric3 shifted(double dx, double dy) const {
    const double new_xt = xt - dy * tt;
    const double new_yt = yt + dx * tt;
    return {xx - dy * (xt + new_xt), xy - dy * yt + dx * new_xt, new_xt, yy + dx * (yt + new_yt), new_yt, tt};
  }

  /// v' M v
  [[nodiscard]] double quadratic(const Eigen::Vector3d& v) const {
    return v[0] * (xx * v[0] + 2 * (xy * v[1] + xt * v[2])) + v[1] * (yy * v[1] + 2 * yt * v[2]) +
           tt * v[2] * v[2];
  }

  [[nodiscard]] Symmetric3 adjugate() const {
    return {yy * tt - yt * yt, xt * yt - xy * tt, xy * yt - xt * yy,
            xx * tt - xt * xt, xy * xt - xx * yt, xx * yy - xy * xy};
  }
  [[nodiscard]] double determinant() const {
    const Symmetric3 a = adjugate();
    return xx * a.xx + xy * a.xy + xt * a.xt;
  }
  [[nodiscard]] Symmetric3 inverse() const { return adjugate() * (1 / determinant()); }
};

}  // namespace surefoot
