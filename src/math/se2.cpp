#include "surefoot/pose_graph_2d.hpp"

#include "math/se2.hpp"

namespace surefoot {

Pose2d operator*(const Pose2d& T_a_b, const Pose2d& T_b_c) {
  return (Rigid2::of(T_a_b) * Rigid2::of(T_b_c)).pose();
}

Pose2d inverse(const Pose2d& T_a_b) { return Rigid2::of(T_a_b).inverse().pose(); }

}  // namespace surefoot
