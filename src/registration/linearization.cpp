#include "registration/linearization.hpp"

namespace surefoot {
namespace {

template <int Size>
Eigen::Matrix<double, Size, Size> unpacked(const double* upper) {
  Eigen::Matrix<double, Size, Size> matrix;
  for (int a = 0; a < Size; ++a) {
    for (int b = a; b < Size; ++b) matrix(a, b) = matrix(b, a) = *upper++;
  }
  return matrix;
}

}  // namespace

Linearization::Linearization(const PairSums& sums, const Mat3& rotation)
    : weight(sums[icp::sum::weight]),
      squared_error(sums[icp::sum::squared_error]),
      matched(sums[icp::sum::matched]),
      overlapping(sums[icp::sum::overlapping]) {
  if (!(weight > 0)) return;
  const Mat6 rotation_adjoint = adjoint({rotation, Vec3::Zero()});
  const auto in_source_axes = [&](int at) -> Mat6 {
    return rotation_adjoint.transpose() * unpacked<6>(&sums[at]) * rotation_adjoint;
  };
  hessian = in_source_axes(icp::sum::hessian);
  visible = in_source_axes(icp::sum::visible);
  plain_hessian = in_source_axes(icp::sum::plain_hessian);
  gradient = rotation_adjoint.transpose() * Vec6(&sums[icp::sum::gradient]);
  centroid = rotation.transpose() * Vec3(&sums[icp::sum::first_moment]) / weight;
  const Mat3 second = rotation.transpose() * unpacked<3>(&sums[icp::sum::second_moment]) * rotation / weight;
  // Above the rounding of float sums, so that the metric stays definite when the matches lie on a line.
  constexpr double rounding = 1e-6;
  metric << Mat3::Identity(), -skew(centroid), skew(centroid),
      ((1 + rounding) * second.trace() + rounding) * Mat3::Identity() - second;
}

}  // namespace surefoot
