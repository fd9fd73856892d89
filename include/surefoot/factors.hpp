#pragma once

#include "surefoot/export.hpp"
#include "surefoot/pose_graph_3d.hpp"
#include "surefoot/registration.hpp"

// Edges and priors that measure some directions only. The world's z axis is vertical. These throw Error for a
// standard deviation that is not positive.

namespace surefoot {

/// A loop closure along the directions that an alignment determined, with `target` and `source` the poses of
/// its two clouds. It is marked suspect. Throws Error unless the alignment is usable.
SUREFOOT_API Edge3d partial_factor(PoseId target, PoseId source, const RegistrationResult& match);

/// The same with depth, pitch and roll marginalised, for graphs that have those from zpr_prior().
/// `T_world_source` says which way is up.
SUREFOOT_API Edge3d partial_xyh_factor(PoseId target, PoseId source, const RegistrationResult& match,
                                       const Pose3d& T_world_source);

/// Dead reckoning in x, y and heading, from the navigation system's two poses.
SUREFOOT_API Edge3d xyh_factor(PoseId from, PoseId to, const Pose3d& T_world_from, const Pose3d& T_world_to,
                               double xy_deviation, double heading_deviation);

/// The z, pitch and roll of the navigation system's pose. Its x, y and heading are not used. It is trusted.
SUREFOOT_API Prior3d zpr_prior(PoseId id, const Pose3d& T_world_pose, double z_deviation,
                               double tilt_deviation);

}  // namespace surefoot
