#pragma once

#include <memory>

#include "factors/edge.hpp"
#include "graph/public_types.hpp"

namespace surefoot {

/// A caller's edge, prior or sighting as an edge that has no nodes yet.
template <class G>
struct Measurement {
  /// These throw Error for a value that is not valid, and name it by `number`. A prior is moved by `-origin`.
  Measurement(const PublicEdge<G>& given, std::size_t number);
  Measurement(const PublicPrior<G>& given, std::size_t number,
              const typename G::Point& origin = G::Point::Zero());
  Measurement(const PublicSighting<G>& given, std::size_t number);

  Edge<G> edge;
  std::shared_ptr<const FactorModel<G>> model;  ///< Owns `edge.model`.
  bool repaired = false;                        ///< Its information was indefinite.

 private:
  void set(const typename G::Pose& measured, const typename G::Matrix& information, const char* kind,
           std::size_t number);
};

extern template struct Measurement<Se2>;
extern template struct Measurement<Se3>;

/// Throws Error for a pose that is not valid. `kind` and `number` name its owner.
void check_pose(const Pose2d& pose, const char* kind, std::uint64_t number, const char* noun = "pose");
void check_pose(const Pose3d& pose, const char* kind, std::uint64_t number, const char* noun = "pose");

template <class G>
PublicPose<G> pose_of_landmark(const PublicLandmark<G>& landmark) {
  return to_public(G::translated({}, landmark.position));
}

}  // namespace surefoot
