#pragma once

#include "core/host_device.hpp"

// What every backend agrees on for stereo motion. Coordinates are those of K^-1, and lengths are in
// baselines.
//
// RD-CR. A column of W is (x, y) in the left, right, next left and next right view. APG starts from L = S =
// 0, with lambda = 1 / sqrt(N), and mu falling from 0.99 |W|_2; without it, the start is L = W, S = 0.
// Algorithm 1 follows, with the delta of equation 15 in its line 15. Gamma is that of equation 19, over the
// columns that equation 17 keeps and that have a disparity.
//
// Reweighting. A match is (x, y, d) before and after, as a camera midway between the two sees it: the means
// of the views, and the disparity. For unit noise in each view, these have the variances V = (1/2, 1/2, 2).
// With q = R (x, y, 1) + t d and s = 1 / q_z, the prediction is s (q_x, q_y, d), and e is the prediction less
// the measurement. Its covariance is C = V + A V A', where the columns of A are (s, 0, 0), (0, s, 0) and the
// derivative by d. The squared residual is e' C^-1 e. A step is Gauss-Newton's under Tukey's weights, for a
// left perturbation. Its Jacobian is taken at the prediction as V C^-1 e - e corrects it: at the noisy one,
// far points would shorten the translation.
//
// While Tukey's scale is wide, large residuals come from wrong matches. A long translation would inflate C
// and so make them inliers. So that correction, and the x and y of the derivative by d, shrink by the slack:
// the last scale over the present one.
//
// A search is reweighting on a sample. Going along the matches, one is drawn when the weight gathered since
// the last reaches the stride, and takes that weight. So the sample's weights add up to about the same.
// With the disparities d before and e after, the typical one t and the minimum l, each weight is then
// divided by (1 + (d / t)^2) (1 + ((e - d) / (0.1 |min(d, e)| + l))^4).

namespace surefoot::stereo {

/// Arrays hold a row for each coordinate, filled with zeros to a whole number of the widest vector.
SUREFOOT_HOST_DEVICE constexpr int pitch_of(int matches) { return (matches + 31) / 32 * 32; }

inline constexpr int view_rows = 8;
inline constexpr int gamma_size = 13;

inline constexpr float apg_first_share = 0.99F;
inline constexpr float apg_continuation = 0.9F;
inline constexpr float sparse_step = 0.2F;
inline constexpr float continuation_share = 1e-3F;
inline constexpr float min_mu = 1e-9F;
/// The minimum outlier threshold, under a hundredth of a pixel. Without it, rounding errors would be flagged
/// as outliers in a matrix of exactly the given rank.
inline constexpr float min_threshold = 1e-5F;

struct SplitPlan {
  int rank;
  int apg_iterations;
  int iterations;
  float lambda;
  float max_threshold;  ///< The paper's tau_0.
  float min_disparity;  ///< For Gamma.
};

inline constexpr int point_rows = 6;
/// The lower limit of q_z. A point below it gets a squared residual of at least 1.
inline constexpr float min_depth_ratio = 0.1F;

/// Maps points: next = rotation * point + translation. Row-major.
struct Motion {
  double rotation[9];
  double translation[3];
};

/// Tukey's scale falls from `first_scale` to `last_scale`, but only after a short step (see short_step).
struct Schedule {
  float first_scale;
  float last_scale;
  float tolerance;  ///< At the last scale, it ends with a step that moves the predictions by less than this.
  int max_steps;    ///< With 0, the start is only evaluated.
};

struct Sampling {
  float stride;         ///< With 0, every match that has weight is drawn.
  float min_disparity;  ///< The lower limit of the typical disparity.
  int min_count;        ///< At least 1. A smaller sample is not searched.
  int max_count;        ///< Drawing stops here.
};

/// The typical disparity is the lower tercile of every nth match. This n leaves fewer than 256, so that a GPU
/// has a thread for each.
SUREFOOT_HOST_DEVICE constexpr int typical_spacing(int count) { return count < 256 ? 1 : count / 128; }

/// A short step moves the predictions by less than this share of the scale.
inline constexpr double short_step = 0.05;
/// The scale then falls by this factor, or at once to this multiple of the RMS residual if that is lower. A
/// faster fall saves steps, but ends in a local minimum more often.
inline constexpr double scale_factor = 0.7;
inline constexpr double scale_per_residual = 3.5;
/// Relative damping of the Hessian's diagonal, so that the step is zero in an unconstrained direction.
inline constexpr double fit_damping = 1e-5;

/// The sums are those that gave the last step.
struct Fit {
  Motion motion;
  double hessian[21];  ///< The upper triangle, row by row.
  int steps;
};

}  // namespace surefoot::stereo
