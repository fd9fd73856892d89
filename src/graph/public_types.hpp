#pragma once

#include "core/limits.hpp"
#include "math/groups.hpp"
#include "surefoot/optimize.hpp"

// The public graph types of each group, and conversions between public and internal poses.

namespace surefoot {

template <class G>
using PoseGraph = std::conditional_t<G::dimension == 2, PoseGraph2d, PoseGraph3d>;
template <class G>
using Vertex = std::conditional_t<G::dimension == 2, Vertex2d, Vertex3d>;
template <class G>
using PublicPose = std::conditional_t<G::dimension == 2, Pose2d, Pose3d>;
template <class G>
using PublicEdge = std::conditional_t<G::dimension == 2, Edge2d, Edge3d>;
template <class G>
using PublicPrior = std::conditional_t<G::dimension == 2, Prior2d, Prior3d>;
template <class G>
using PublicSighting = std::conditional_t<G::dimension == 2, Sighting2d, Sighting3d>;
template <class G>
using PublicLandmark = std::conditional_t<G::dimension == 2, Landmark2d, Landmark3d>;
template <class G>
using OptimizeResult = std::conditional_t<G::dimension == 2, OptimizeResult2d, OptimizeResult3d>;

inline Rigid2 to_internal(const Pose2d& pose) { return Rigid2::of(pose); }
inline Rigid to_internal(const Pose3d& pose) { return {orthonormalized(pose.linear()), pose.translation()}; }

inline Pose2d to_public(const Rigid2& pose) { return pose.pose(); }
inline Pose3d to_public(const Rigid& pose) {
  return Rigid{orthonormalized(pose.rotation), pose.translation}.isometry();
}

/// Null for a valid pose; otherwise the end of a sentence that says what is wrong with it.
inline const char* pose_fault(const Pose2d& pose) {
  const bool finite = std::abs(pose.x) + std::abs(pose.y) + std::abs(pose.theta) <= limits::magnitude;
  return finite ? nullptr : "is not finite";
}
inline const char* pose_fault(const Pose3d& pose) { return rigid_fault(pose.matrix()); }

}  // namespace surefoot
