#pragma once

#include "place/matching/image_matches.hpp"

namespace surefoot::loop {

/// The cameras' own relative pose, from patches alone. Errors of timing and calibration are shared by all
/// patches, so they enter once, as the covariance between this pose and the sensors'.
class ImagePose {
 public:
  /// Looks for the patches near where `start`, a pose of the sensors, puts them.
  ImagePose(const VisitPair& pair, const Rigid& start);

  /// From the sensors' pose that the images imply to `pose`.
  [[nodiscard]] Vec6 offset(const Rigid& pose) const;
  /// Of that offset. Zero if there are too few inliers to trust.
  [[nodiscard]] Mat6 information() const;

  [[nodiscard]] int tried() const { return static_cast<int>(patches_.tried.size()); }
  [[nodiscard]] const std::vector<ImageMatch>& inliers() const { return patches_.found; }
  /// The inliers' radius over that of all the patches. It is small if they all lie on one moving object.
  [[nodiscard]] double spread() const;

 private:
  void fit(std::initializer_list<double> deviation_scales);

  const VisitPair& pair_;
  Rigid cameras_;
  PatchMatches patches_;
  Mat6 covariance_ = Mat6::Zero();
};

/// The search that finds patches from a pose that the surfels have given: 14 pixels each way.
inline constexpr patch::Plan wide_search{2, patch::Search::correlation, 7, 7, 10};

}  // namespace surefoot::loop
