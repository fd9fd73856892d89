#pragma once

#include "place/matching/consensus.hpp"
#include "place/visual_terms.hpp"

namespace surefoot::loop {

/// Indirect features: those whose descriptors are each other's clear best.
std::vector<ImageMatch> match_features(const VisitPair& pair, FeatureKind kind, Detail detail);

/// Those with depth in both images, as points in the sensors' frames.
std::vector<PointMatch> with_depth(const VisitPair& pair, const std::vector<ImageMatch>& matches);

/// The largest set that one fundamental matrix explains to within `tolerance`, by RANSAC.
std::vector<ImageMatch> epipolar_inliers(const std::vector<ImageMatch>& matches, double tolerance,
                                         std::uint64_t seed);

struct PatchMatches {
  /// Textured, and in plain view of both cameras if the pose is right. In the frame of the reference camera.
  std::vector<Vec3> tried;
  std::vector<ImageMatch> found;
};

/// Semi-direct features, by equations 12 to 14: every `step`th corner of each image is warped into the other
/// by its surfel, and refined there.
PatchMatches match_patches(const VisitPair& pair, const Rigid& cameras, const patch::Plan& plan,
                           int step = 1);

}  // namespace surefoot::loop
