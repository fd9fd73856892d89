#pragma once

#include <climits>
#include <cmath>

#include "stereo/methods.hpp"

namespace surefoot::stereo {

/// One try at a frame's motion, from one start and on some of its matches.
struct Attempt {
  const MatchTable* table;
  std::span<const float> shares;
  /// The attempt is abandoned unless the search's inliers have more than this weight.
  float min_support;
  /// Holds the start and the weights. Afterwards its noise is 0 if the attempt was abandoned.
  Hypothesis found;
  int sample = INT_MAX;            ///< The search takes at most this many matches.
  float squared_gate = HUGE_VALF;  ///< Only residuals below this count as support.
  bool near = false;               ///< The start is a guess, so the search begins narrow.
};

/// Searches by graduated non-convexity, and then polishes on all matches at the noise that it finds.
void run_attempts(Call& call, std::span<Attempt> attempts, float max_noise);

}  // namespace surefoot::stereo
