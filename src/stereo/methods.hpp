#pragma once

#include <optional>
#include <span>
#include <vector>

#include "runtime/call.hpp"
#include "stereo/match_table.hpp"

namespace surefoot::stereo {

/// Any 3 matches fit a motion, and a few more can agree by chance, so require 8. A higher value fails more
/// sparse frames.
inline constexpr int min_inliers = 8;
/// In pixels. A match whose left and right rows differ by less is never rejected for that. A lower value
/// rejects true matches, whose errors have heavier tails than their noise suggests.
inline constexpr float min_row_gap = 3;

/// A motion with the matches that it explains. Lengths are in the coordinates of K^-1.
struct Hypothesis {
  Fit fit{};
  std::vector<float> residuals;  ///< Squared.
  std::vector<float> weights;    ///< Of the last fit. A match with zero weight is not an inlier.
  float noise = 0;
  float scale = 0;  ///< An inlier's residual is below this.

  [[nodiscard]] bool is_inlier(int column) const {
    return (static_cast<int>(weights[column] > 0) & static_cast<int>(residuals[column] < scale * scale)) != 0;
  }
};

struct Frame {
  MatchTable table;
  std::optional<Rigid> guess;
  std::optional<Hypothesis> best;
  std::optional<Rigid> rival;  ///< A different T_previous_current that is about as good.
};

/// Each of these sets `best` for frames with at least `min_inliers` matches, if it finds a motion.
void solve_robustly(Call& call, std::span<Frame* const> frames, const MotionOptions& options);
void solve_as_published(Call& call, std::span<Frame* const> frames);

void describe_motion(const Frame& frame, const MotionOptions& options, MotionResult& result);

/// All of estimate_motion() for one frame, within a running call.
MotionResult solve_frame(Call& call, const StereoRig& rig, const StereoMatches& matches,
                         const MotionOptions& options);

SplitPlan plan_of(const DecomposeOptions& options, const StereoRig& rig);

}  // namespace surefoot::stereo
