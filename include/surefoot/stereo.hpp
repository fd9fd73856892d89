#pragma once

#include <Eigen/Core>
#include <array>
#include <cstddef>
#include <optional>
#include <vector>

#include "surefoot/context.hpp"
#include "surefoot/conventions.hpp"
#include "surefoot/export.hpp"
#include "surefoot/image.hpp"
#include "surefoot/pose_3d.hpp"
#include "surefoot/report.hpp"

// Poses are those of the left camera.

namespace surefoot {

/// Two rectified cameras with the same intrinsics.
struct SUREFOOT_API StereoRig {
  Camera camera;        ///< The intrinsics of both cameras.
  double baseline = 0;  ///< How far the right camera lies along x, in metres.

  /// Throws an Error that names the field that is wrong.
  void validate() const;
};

/// One point in the four views. A match that is not finite is left out and counted.
struct StereoMatch {
  Pixel previous_left;   ///< In the earlier frame's left image.
  Pixel previous_right;  ///< In the earlier frame's right image.
  Pixel left;            ///< In the current frame's left image.
  Pixel right;           ///< In the current frame's right image.
};

struct StereoMatches {
  std::vector<StereoMatch> matches;  ///< In any order; many may be wrong.
  /// T_previous_current, such as the motion before. It is one more start for `robust`, and never a prior.
  std::optional<Pose3d> guess = std::nullopt;
};

enum class MotionMethod {
  robust,  ///< The motion that explains most of the picture, however few of the matches that is.
  rd_cr,   ///< As published: RD-CR, compressed least squares, and one re-estimation of the inliers.
};

struct SUREFOOT_API MotionOptions {
  MotionMethod method = MotionMethod::robust;  ///< The estimator.
  /// Whether `robust` also starts from the matches that RD-CR keeps, where no motion holds a fifth of the
  /// picture to within a pixel of noise.
  bool rank_filter = true;
  double max_noise = 4;       ///< In pixels. A motion that fits its matches worse than this is not usable.
  ProgressCallback progress;  ///< Reports progress, and can cancel the call. It may be empty.

  /// Throws an Error that names the field that is wrong.
  void validate() const;
};

/// With Status::ambiguous, a second motion explains about as much of the picture. With Status::degenerate the
/// points are too far away or lie in a line, and the covariance is huge in the directions that they leave
/// free.
struct MotionResult : Report {
  /// The current camera's pose in the previous camera's frame.
  Pose3d T_previous_current = Pose3d::Identity();
  Matrix6d covariance = Matrix6d::Zero();  ///< Of a right perturbation. Zero unless the result is usable.
  std::vector<std::size_t> inliers;        ///< Positions in `matches`, ascending.
  double noise = 0;                        ///< Of an inlier's coordinates, as estimated, in pixels.
};

/// The rig's motion between two frames. Throws Error for an invalid rig or guess, and for swapped views; too
/// few matches that agree give Status::failed.
SUREFOOT_API MotionResult estimate_motion(Context& context, const StereoRig& rig, const StereoMatches& frame,
                                          const MotionOptions& options = {});

/// A batch: one result for each frame. An invalid frame gets Status::invalid_input; the others finish.
SUREFOOT_API std::vector<MotionResult> estimate_motion(Context& context, const StereoRig& rig,
                                                       const std::vector<StereoMatches>& frames,
                                                       const MotionOptions& options = {});

/// The defaults are the paper's. Thresholds are in the coordinates of K^-1.
struct SUREFOOT_API DecomposeOptions {
  int rank = 6;                   ///< From 1 to 8.
  int apg_iterations = 20;        ///< With 0, it starts from L = W and S = 0.
  int iterations = 20;            ///< With 0, it is APG alone.
  double sparsity_weight = 0.01;  ///< The lambda of equation 13.
  double max_threshold = 0.5;     ///< The tau_0 of equation 17.
  ProgressCallback progress;      ///< Reports progress, and can cancel the call. It may be empty.

  /// Throws an Error that names the field that is wrong.
  void validate() const;
};

struct Decomposition : Report {
  /// The columns of L: for each match, its four views in the coordinates of K^-1. Zero if it is left out.
  std::vector<std::array<double, 8>> low_rank;
  std::vector<std::array<double, 8>> sparse;  ///< The columns of S, in the same form.
  std::vector<std::size_t> outliers;  ///< Positions in `matches`, ascending, with those that are left out.
  /// The paper's Gamma, summed over the inliers with over half a pixel of disparity. With m the rows of R,
  /// then t, then 1, a motion that maps previous points to current ones has the algebraic cost
  /// m' reduced_measurements m.
  Eigen::Matrix<double, 13, 13, Eigen::DontAlign> reduced_measurements =
      Eigen::Matrix<double, 13, 13, Eigen::DontAlign>::Zero();
};

/// RD-CR on each frame: the hot path under estimate_motion(), for callers with their own estimator.
SUREFOOT_API std::vector<Decomposition> decompose(Context& context, const StereoRig& rig,
                                                  const std::vector<StereoMatches>& frames,
                                                  const DecomposeOptions& options = {});

}  // namespace surefoot
