// From the motion that a method found to the result that a caller sees.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "kernels/stereo/math.hpp"
#include "math/small_matrix.hpp"
#include "stereo/methods.hpp"

namespace surefoot::stereo {
namespace {

/// The variance of a free direction, in square baselines or radians.
constexpr double free_variance = 1e6;
/// In radians. A less certain rotation is reported as degenerate. This is over a degree, which is more than a
/// rig usually turns in one frame.
constexpr double max_rotation_deviation = 0.02;
/// Unrelated matches agree on one motion by chance below this share. A higher value fails more frames that
/// have few true matches.
constexpr double min_inlier_share = 0.04;

struct Uncertainty {
  Mat6 covariance;  ///< In the hot path's frame and units.
  const char* fault = nullptr;
};

/// Noise alone gives points at infinity some disparity, which adds false translation information to the
/// Hessian. So require some inliers whose disparity is well above the noise.
bool sees_near_points(const MatchTable& table, const Hypothesis& best) {
  const float min_disparity = std::max(4 * best.noise, table.pixel() / 2);
  int near = 0;
  for (int k = 0; k < table.count(); ++k)
    near += best.is_inlier(k) && table.disparity(k) > min_disparity ? 1 : 0;
  return near >= 3 + table.count() / 500;
}

/// Whether the inliers are collinear to within the noise. A line in space is also a line in (x, y, d), where
/// the noise is known.
bool lies_in_a_line(const MatchTable& table, const Hypothesis& best) {
  constexpr int sample = 64;
  Eigen::Matrix4d moments = Eigen::Matrix4d::Zero();
  for (const int step : {table.count() / sample + 1, 1}) {
    moments.setZero();
    for (int k = 0; k < table.count(); k += step) {
      if (!best.is_inlier(k)) continue;
      const float* point = table.points() + k;
      const Eigen::Vector4d whitened(2 * point[0], 2 * point[table.pitch()], point[2 * table.pitch()], 1);
      moments += whitened * whitened.transpose();
    }
    if (moments(3, 3) < 3) continue;
    moments /= moments(3, 3);
    const Mat3 scatter =
        moments.topLeftCorner<3, 3>() - moments.topRightCorner<3, 1>() * moments.bottomLeftCorner<1, 3>();
    // Each of those coordinates has twice the variance of the noise. This allows three deviations.
    if (spectrum_of(scatter).values[1] > 2 * 9 * best.noise * best.noise) return false;
  }
  return true;
}

Uncertainty uncertainty_of(const MatchTable& table, const Hypothesis& best) {
  Mat6 information;
  for (int k = 0; k < 36; ++k) information(k / 6, k % 6) = best.fit.hessian[packed_index(k / 6, k % 6, 6)];
  // Float sums leave a singular Hessian slightly indefinite.
  information.diagonal() *= 1 + 1e-6;
  const double variance = double{best.noise} * best.noise;
  Uncertainty result{inverse_of(information / variance + Mat6::Identity() / free_variance)};
  if (!result.covariance.allFinite() || result.covariance.diagonal().minCoeff() <= 0)
    return {free_variance * Mat6::Identity(), "The matches lie too close together to determine the motion"};
  if (!sees_near_points(table, best)) {
    result.covariance.diagonal().head<3>().array() += free_variance;
    result.fault = "The points are too far away to give the translation";
  } else if (result.covariance.diagonal().tail<3>().sum() > max_rotation_deviation * max_rotation_deviation ||
             lies_in_a_line(table, best)) {
    const Spectrum spectrum = spectrum_of(result.covariance);
    result.covariance += free_variance * spectrum.vectors.col(5) * spectrum.vectors.col(5).transpose();
    result.fault = "The points lie in a line or a small cluster, and the rig could have turned about it";
  }
  return result;
}

/// A left perturbation of the points' motion is minus a right perturbation of the camera's.
Mat6 at_left_camera(const Mat6& covariance, double baseline) {
  Mat6 map = adjoint({Mat3::Identity(), {baseline / 2, 0, 0}});
  map.leftCols<3>() *= baseline;
  const Mat6 mapped = map * covariance * map.transpose();
  return (mapped + mapped.transpose()) / 2;
}

std::string why_no_motion(const MatchTable& table, const MotionOptions& options) {
  if (table.count() < min_inliers)
    return fmt::format("A motion needs {} usable matches, and there are {}.", min_inliers, table.count());
  const auto off_row = std::count_if(table.row_gaps(), table.row_gaps() + table.count(),
                                     [&](float gap) { return gap > min_row_gap * table.pixel(); });
  return fmt::format(
      "Too few of the {} matches agree on any motion to within {} px{}.", table.count(), options.max_noise,
      off_row > table.count() / 2 ? "; most are off their rows, so check the rectification" : "");
}

}  // namespace

void describe_motion(const Frame& frame, const MotionOptions& options, MotionResult& result) {
  const MatchTable& table = frame.table;
  table.warn(result);
  std::vector<std::size_t> inliers(table.count());
  std::size_t count = 0;
  for (int k = 0; frame.best && k < table.count(); ++k) {
    inliers[count] = table.position(k);
    count += frame.best->is_inlier(k) ? 1 : 0;
  }
  inliers.resize(count);
  // A few matches can agree by chance, so require 12 inliers, or half of the matches if that is fewer, but at
  // least 8.
  const bool too_few =
      static_cast<int>(count) < std::clamp(table.count() / 2, min_inliers, 3 * min_inliers / 2);
  if (!frame.best || too_few || static_cast<double>(count) < min_inlier_share * table.count()) {
    result.status = Status::failed;
    result.message = why_no_motion(table, options);
    return;
  }

  const Hypothesis& best = *frame.best;
  const double baseline = table.rig().baseline;
  const Rigid pose = pose_of(best.fit.motion, baseline);
  const Uncertainty uncertainty = uncertainty_of(table, best);
  result.T_previous_current = pose.isometry();
  result.covariance = at_left_camera(uncertainty.covariance, baseline);
  result.inliers = std::move(inliers);
  result.noise = best.noise / table.pixel();
  result.status = Status::ok;
  result.message =
      fmt::format("{} of {} matches agree, with {:.2f} px of noise.", count, table.count(), result.noise);
  if (result.noise > options.max_noise) {
    result.status = Status::not_converged;
    result.message =
        fmt::format("The {} matches that were kept fit the motion only to {:.1f} px.", count, result.noise);
  } else if (uncertainty.fault != nullptr) {
    result.status = Status::degenerate;
    result.message += fmt::format(" {}.", uncertainty.fault);
  } else if (frame.rival) {
    const Vec6 gap = log_se3(pose.to(*frame.rival));
    result.status = Status::ambiguous;
    result.message +=
        fmt::format(" A motion {:.2f} m and {:.3f} rad away explains about as much of the picture.",
                    gap.head<3>().norm(), gap.tail<3>().norm());
  }
}

}  // namespace surefoot::stereo
