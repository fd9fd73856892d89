#pragma once

#include <optional>
#include <span>
#include <vector>

#include "runtime/call.hpp"
#include "stereo/match_table.hpp"

namespace surefoot::stereo {

/// Three matches fix a motion, and a few more can agree with it by chance.
inline constexpr int least_inliers = 8;

/// A motion with the matches that it explains. Lengths are in the coordinates of K^-1.
struct Explanation {
  Fit fit{};
  std::vector<float> residuals;  ///< Squared.
  std::vector<float> weights;    ///< Those of the last fit; a match without one is no inlier.
  float noise = 0;
  float scale = 0;  ///< An inlier's residual is below this.

  [[nodiscard]] bool explains(int column) const {
    return (static_cast<int>(weights[column] > 0) & static_cast<int>(residuals[column] < scale * scale)) != 0;
  }
};

struct Frame {
  MatchTable table;
  std::optional<Rigid> guess;
  std::optional<Explanation> best;
  std::optional<Rigid> rival;  ///< A different T_previous_current that is about as good.
};

/// Each of these sets `best` for frames with at least `least_inliers` matches, if it finds a motion.
void solve_robustly(Call& call, std::span<Frame* const> frames, const MotionOptions& options);
void solve_as_published(Call& call, std::span<Frame* const> frames);

void describe_motion(const Frame& frame, const MotionOptions& options, MotionResult& result);

/// All of estimate_motion() for one frame, within a running call.
MotionResult solve_frame(Call& call, const StereoRig& rig, const StereoMatches& matches,
                         const MotionOptions& options);

SplitPlan plan_of(const DecomposeOptions& options, const StereoRig& rig);

}  // namespace surefoot::stereo
