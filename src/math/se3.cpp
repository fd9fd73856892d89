#include "math/se3.hpp"

#include <cmath>

#include "core/host_device.hpp"
#include "core/limits.hpp"

namespace surefoot {
namespace {

/// Below this squared angle the closed forms cancel, and three terms of their series are exact to rounding.
constexpr double small_squared_angle = 1e-3;
/// Nearly every residual is below this, where a longer series is still faster than the maths library.
constexpr double modest_squared_angle = 0.05;

/// The coefficients of the exponential's closed forms at an angle t.
struct ExpSeries {
  explicit ExpSeries(double squared) {
    if (squared < small_squared_angle) {
      first = 1 - squared / 6 * (1 - squared / 20 * (1 - squared / 42));
      second = (1 - squared / 12 * (1 - squared / 30 * (1 - squared / 56))) / 2;
      third = (1 - squared / 20 * (1 - squared / 42)) / 6;
      return;
    }
    const double angle = std::sqrt(squared);
    first = std::sin(angle) / angle;
    second = (1 - std::cos(angle)) / squared;
    third = (1 - first) / squared;
  }

  double first;   ///< sin t / t
  double second;  ///< (1 - cos t) / t^2
  double third;   ///< (t - sin t) / t^3
};

/// c = (1 - (t / 2) cot(t / 2)) / t^2, and its derivative by t^2.
struct InverseSeries {
  explicit InverseSeries(double squared) {
    if (squared < modest_squared_angle) {
      const double q = squared;
      value = 1.0 / 12 + q * (1.0 / 720 + q * (1.0 / 30240 + q * (1.0 / 1209600 + q * (1.0 / 47900160))));
      slope = 1.0 / 720 + q * (2.0 / 30240 + q * (3.0 / 1209600 + q * (4.0 / 47900160)));
      return;
    }
    const double angle = std::sqrt(squared);
    const double cotangent = 1 / std::tan(angle / 2);
    value = (1 - angle / 2 * cotangent) / squared;
    slope = ((1 + cotangent * cotangent) / 8 - cotangent / (4 * angle) - value) / squared;
  }

  double value;
  double slope;
};

/// One entry of each block of [diagonal, corner; 0, diagonal].
void put_entry(int row, int column, double diagonal, double corner, Mat6& matrix) {
  matrix(row, column) = matrix(3 + row, 3 + column) = diagonal;
  matrix(row, 3 + column) = corner;
  matrix(3 + row, column) = 0;
}

}  // namespace

Mat3 exp_so3(const Vec3& omega) { return exp_se3((Vec6() << Vec3::Zero(), omega).finished()).rotation; }

Vec3 log_so3(const Mat3& rotation) {
  const Mat3& m = rotation;
  if (const double trace = m(0, 0) + m(1, 1) + m(2, 2); trace > 3 - modest_squared_angle) {
    // The axis times the tangent of half the angle, and the series of atan(x) / x.
    const double scale = 1 / (1 + trace);
    const double x = scale * (m(2, 1) - m(1, 2));
    const double y = scale * (m(0, 2) - m(2, 0));
    const double z = scale * (m(1, 0) - m(0, 1));
    const double u = x * x + y * y + z * z;
    const double low = 1 - u * (1.0 / 3) + u * u * (1.0 / 5 - u * (1.0 / 7));
    const double high = 1.0 / 9 - u * (1.0 / 11) + u * u * (1.0 / 13 - u * (1.0 / 15));
    const double factor = 2 * (low + (u * u) * (u * u) * high);
    return {factor * x, factor * y, factor * z};
  }
  const Eigen::Quaterniond q(rotation);
  const double sine = q.vec().norm();
  if (sine == 0) return Vec3::Zero();
  return std::copysign(2 * std::atan2(sine, std::abs(q.w())) / sine, q.w()) * q.vec();
}

Rigid exp_se3(const Vec6& twist) {
  const Vec3 rho = twist.head<3>();
  const Vec3 omega = twist.tail<3>();
  const double squared = omega.squaredNorm();
  const ExpSeries series(squared);
  Mat3 rotation = series.first * skew(omega) + series.second * omega * omega.transpose();
  rotation.diagonal().array() += 1 - series.second * squared;
  const Vec3 across = omega.cross(rho);
  return {rotation, rho + series.second * across + series.third * omega.cross(across)};
}

Vec6 log_se3(const Rigid& pose) {
  const Vec3 omega = log_so3(pose.rotation);
  const Vec3 across = omega.cross(pose.translation);
  const Vec3 twice = omega.cross(across);
  const double c = InverseSeries(omega[0] * omega[0] + omega[1] * omega[1] + omega[2] * omega[2]).value;
  Vec6 twist;
  for (int k = 0; k < 3; ++k) {
    twist[k] = pose.translation[k] - across[k] / 2 + c * twice[k];
    twist[3 + k] = omega[k];
  }
  return twist;
}

Mat6 adjoint(const Rigid& pose) {
  Mat6 matrix;
  for (int column = 0; column < 3; ++column) {
    const Vec3 corner = pose.translation.cross(pose.rotation.col(column));
    for (int row = 0; row < 3; ++row) put_entry(row, column, pose.rotation(row, column), corner[row], matrix);
  }
  return matrix;
}

// The corner is the derivative of the diagonal block along the translation, as for any function of ad(twist).
Mat6 inverse_right_jacobian(const Vec6& twist) {
  const Vec3 rho = twist.head<3>();
  const Vec3 omega = twist.tail<3>();
  const InverseSeries c(omega.squaredNorm());
  const double along = omega.dot(rho);
  const double length = omega.squaredNorm();
  const Mat3 omega_cross = skew(omega);
  const Mat3 rho_cross = skew(rho);
  Mat6 matrix;
  SUREFOOT_UNROLL
  for (int k = 0; k < 9; ++k) {
    const int row = k % 3;
    const int column = k / 3;
    const double squared = omega[row] * omega[column] - (row == column ? length : 0);
    const double mixed =
        omega[row] * rho[column] + rho[row] * omega[column] - (row == column ? 2 * along : 0);
    put_entry(row, column, (row == column ? 1 : omega_cross(row, column) / 2) + c.value * squared,
              rho_cross(row, column) / 2 + c.value * mixed + 2 * along * c.slope * squared, matrix);
  }
  return matrix;
}

Mat3 orthonormalized(const Mat3& rotation) {
  return Eigen::Quaterniond(rotation).normalized().toRotationMatrix();
}

const char* rigid_fault(const Eigen::Matrix4d& matrix) {
  // What rounding a rotation to three decimals can do.
  constexpr double tolerance = 5e-3;
  if (!(matrix.array().abs() <= limits::magnitude).all()) return "is not finite";
  const Mat3 rotation = matrix.topLeftCorner<3, 3>();
  const double error = (rotation.transpose() * rotation - Mat3::Identity()).cwiseAbs().maxCoeff();
  if (error > tolerance || rotation.determinant() < 0 ||
      !matrix.row(3).isApprox(Eigen::RowVector4d::UnitW())) {
    return "is not a rigid motion: it scales, shears, mirrors or is transposed";
  }
  return nullptr;
}

}  // namespace surefoot
