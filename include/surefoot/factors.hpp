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

/// The position of an antenna or prism at `lever_arm` in the pose's frame. The information is along the
/// world's axes.
SUREFOOT_API Prior2d position_fix(PoseId id, const Vector2d& position, const Matrix2d& information,
                                  const Vector2d& lever_arm);
SUREFOOT_API Prior3d position_fix(PoseId id, const Eigen::Vector3d& position,
                                  const Eigen::Matrix3d& information, const Eigen::Vector3d& lever_arm);

/// Appends such a fix from a GNSS receiver. The covariance is along east, north and up, as in ROS's
/// NavSatFix. If the graph has no `origin` yet, this place becomes it.
SUREFOOT_API void add_gnss_fix(PoseGraph3d& graph, PoseId id, const Geodetic& place,
                               const Eigen::Matrix3d& covariance,
                               const Eigen::Vector3d& lever_arm = Eigen::Vector3d::Zero());

/// A direction that is known in the world and measured in the pose's frame, such as gravity or a floor's
/// normal. The deviation is in radians.
SUREFOOT_API Prior3d direction_prior(PoseId id, const Eigen::Vector3d& in_pose,
                                     const Eigen::Vector3d& in_world, double deviation);

/// Turns an edge that was measured between two mounted sensors into the edge between their poses.
SUREFOOT_API Edge2d between_poses(Edge2d edge, const Pose2d& T_from_sensor, const Pose2d& T_to_sensor);
SUREFOOT_API Edge3d between_poses(Edge3d edge, const Pose3d& T_from_sensor, const Pose3d& T_to_sensor);

}  // namespace surefoot
