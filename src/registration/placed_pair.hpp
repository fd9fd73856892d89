#pragma once

#include "registration/pair_frame.hpp"
#include "registration/prepared_cloud.hpp"

namespace surefoot {

/// A valid pair whose clouds are on the backend in use. Lengths are in the target's voxels.
struct PlacedPair {
  PlacedPair(const PreparedCloud& target_cloud, const BackendCloud& target_copy,
             const PreparedCloud& source_cloud, const BackendCloud& source_copy, const PoseGuess& pose_guess,
             double max_distance);

  /// Why the clouds cannot be matched at all; empty if they can.
  [[nodiscard]] std::string too_small() const;

  const BackendCloud* target;
  const BackendCloud* source;
  const PoseGuess* guess;
  PairFrame frame;
  double reach;  ///< The target's point spacing, and at least one voxel.
  double gate;   ///< The maximum distance of a match.
  std::vector<std::string> warnings;
};

}  // namespace surefoot
