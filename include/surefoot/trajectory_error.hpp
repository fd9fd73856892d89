#pragma once

#include <vector>

#include "surefoot/export.hpp"
#include "surefoot/pose_graph_2d.hpp"
#include "surefoot/pose_graph_3d.hpp"

namespace surefoot {

/// Root mean square errors.
struct TrajectoryError {
  double translation = 0;  ///< Metres.
  double rotation = 0;     ///< Radians.
};

/// ATE: the error of each pose after the rigid motion that best aligns the positions. Poses are matched
/// by id; throws Error if none match.
SUREFOOT_API TrajectoryError absolute_trajectory_error(const std::vector<Vertex2d>& estimate,
                                                       const std::vector<Vertex2d>& truth);
SUREFOOT_API TrajectoryError absolute_trajectory_error(const std::vector<Vertex3d>& estimate,
                                                       const std::vector<Vertex3d>& truth);

/// RPE: the error of the motion between matched poses that lie `step` places apart in id order.
/// Throws Error if there is no such pair.
SUREFOOT_API TrajectoryError relative_pose_error(const std::vector<Vertex2d>& estimate,
                                                 const std::vector<Vertex2d>& truth, int step = 1);
SUREFOOT_API TrajectoryError relative_pose_error(const std::vector<Vertex3d>& estimate,
                                                 const std::vector<Vertex3d>& truth, int step = 1);

struct OdometryError {
  /// The mean over the steps of |log(error)| / |log(true step)|, without those that move by less than 0.01.
  double motion = 0;
  double rotation = 0;  ///< The median over the steps, in radians.
  double drift = 0;     ///< The last position's error, over the length of the true path.
};

/// Neither trajectory is aligned or scaled. Throws Error unless they have the same size, of at least two.
SUREFOOT_API OdometryError odometry_error(const std::vector<Pose3d>& estimate,
                                          const std::vector<Pose3d>& truth);

}  // namespace surefoot
