#pragma once

#include "place/visual_terms.hpp"

namespace surefoot::loop {

/// One place's alignment, with what later places are tested against.
struct AlignedPlace {
  PlaceResult result;  ///< Its verdict on its own.
  Rigid pose;
  Mat6 covariance = Mat6::Zero();
  double strength = 0;  ///< Ranks attempts, accepted or not.

  std::vector<ImageMatch> matches;
  Rigid T_reference_camera_sensor;
  Rigid T_source_camera_sensor;
  double ray_deviation = 0;
  Mat6 rig_covariance = Mat6::Zero();
};

/// Takes the camera poses and the rig's uncertainty from the pair.
AlignedPlace aligned_place(const VisitPair& pair, const Rigid& pose, const Mat6& covariance,
                           std::vector<ImageMatch> matches);

/// The default method. `guesses` are tried before the seeds that need none.
AlignedPlace search_place(const VisitPair& pair, const std::vector<Rigid>& guesses, std::uint64_t seed);

/// Section IV of the paper.
AlignedPlace align_as_published(const VisitPair& pair, const Rigid& guess, const LoopOptions& options);

/// Equation 21 on one place's matches, for another estimate of its pose whose covariance is `allowance`.
struct EvidenceTest {
  void add(const AlignedPlace& place, const Rigid& pose, const Mat6& allowance);
  [[nodiscard]] bool passes() const;

  double squared_error = 0;
  double count = 0;
};

}  // namespace surefoot::loop
