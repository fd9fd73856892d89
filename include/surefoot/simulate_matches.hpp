#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "surefoot/export.hpp"
#include "surefoot/stereo.hpp"

namespace surefoot {

enum class WrongMatch {
  shifted_view,   ///< The paper's: one of the four views is off by 2 to 100 pixels along each axis.
  kept_rows,      ///< Both current views are off by that much together, as after a wrong match over time.
  moving_object,  ///< On a lorry, 10 to 14 m ahead, that moves by 0.5 to 1.5 m.
};

struct SUREFOOT_API SimulateMatchesOptions {
  int matches = 2000;                           ///< How many to make, wrong ones included.
  double noise = 1.5;                           ///< Standard deviation of each coordinate, in pixels.
  WrongMatch model = WrongMatch::shifted_view;  ///< How the wrong matches are made.
  double rate = 0.3;                            ///< The share of wrong matches, from 0 to 1.
  double speed = 1;  ///< From 0 to 3. At 1 the rig goes about a metre forward, and turns by about 2 degrees.
  std::uint64_t seed = 1;  ///< The same seed gives the same result.

  /// Throws an Error that names the field that is wrong.
  void validate() const;
};

struct SimulatedMatches {
  StereoRig rig;                                   ///< KITTI's, with images of 1241 x 376 pixels.
  StereoMatches frame;                             ///< The matches, without a guess.
  Pose3d T_previous_current = Pose3d::Identity();  ///< The true motion.
  std::vector<std::size_t> outliers;               ///< Positions in the matches, ascending.
};

/// Points from 4 to 50 m away, spread evenly over the picture, that all four views see.
SUREFOOT_API SimulatedMatches simulate_matches(const SimulateMatchesOptions& options = {});

}  // namespace surefoot
