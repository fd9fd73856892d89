#pragma once

#include "place/matching/image_matches.hpp"

namespace surefoot::loop {

/// The shares of both scans' surfels that lie on a surface, or in free space, in the other scan's range map.
struct Visibility {
  Visibility() = default;
  Visibility(const VisitPair& pair, const Rigid& pose, double tolerance);

  [[nodiscard]] double conflict() const { return in_free_space / (on_surface + in_free_space + 1e-9); }
  [[nodiscard]] double score() const;

  double on_surface = 0;
  double in_free_space = 0;
};

/// An alignment of one place, and the evidence for it.
struct Candidate {
  Rigid pose;
  Mat6 covariance = Mat6::Zero();
  Visibility visibility = {};
  double overlap = 0;
  std::vector<Vec6> free = {};  ///< Directions that the surfels do not constrain.
  int patches = 0;
  std::vector<ImageMatch> inliers = {};
  double spread = 0;  ///< The radius of the inliers over that of all the patches.
  /// The squared Mahalanobis distance from the pose to the images' own estimate.
  double disagreement = 0;
};

/// Surfel ICP at the coarse resolution, from a seed that is off by up to `reach`.
Rigid align_coarse(const VisitPair& pair, Rigid pose, double reach);

/// Joint Gauss-Newton on the fine surfels and the patches.
Candidate refine_jointly(const VisitPair& pair, const Rigid& start);

}  // namespace surefoot::loop
