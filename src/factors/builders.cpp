#include "surefoot/factors.hpp"

#include "core/fail.hpp"
#include "math/se3.hpp"

namespace surefoot {
namespace {

double weight_of(double deviation, const char* name) {
  if (!(deviation > 0)) fail("{} must be positive, not {}", name, deviation);
  return 1 / (deviation * deviation);
}

/// Turns a right perturbation of a pose into the world's axes.
Mat6 to_level(const Pose3d& T_world_pose) { return adjoint({T_world_pose.linear(), Vec3::Zero()}); }

Mat6 from_level(const Mat6& information, const Pose3d& T_world_pose) {
  return to_level(T_world_pose).transpose() * information * to_level(T_world_pose);
}

}  // namespace

Edge3d partial_factor(PoseId target, PoseId source, const RegistrationResult& match) {
  if (!match.usable()) fail("this alignment gives no factor: {}", match.message);
  return {target, source, match.T_target_source, match.information, Trust::suspect};
}

// Equation 14 masks those directions before it projects, which on a slope turns a free slide into a
// measurement.
Edge3d partial_xyh_factor(PoseId target, PoseId source, const RegistrationResult& match,
                          const Pose3d& T_world_source) {
  Edge3d edge = partial_factor(target, source, match);
  const Mat6 whole = to_level(T_world_source) * Mat6(edge.information) * to_level(T_world_source).transpose();
  // Where a direction is nearly free, what ties it to the others is noise, and must not carry them away with
  // it.
  constexpr double trace = 1e-4;
  const double slide = trace * whole.diagonal().head<3>().maxCoeff();
  const double turn = trace * whole.diagonal().tail<3>().maxCoeff();
  Mat6 level = whole;
  for (const int k : {2, 3, 4}) {
    const Vec6 column = level.col(k);
    if (column[k] > (k < 3 ? slide : turn)) level -= column * column.transpose() / column[k];
    level.row(k).setZero();
    level.col(k).setZero();
  }
  // All that is left may be rounding.
  if (level.diagonal().head<3>().maxCoeff() < 1e-6 * slide && level(5, 5) < 1e-6 * turn) level.setZero();
  edge.information = from_level(level, T_world_source);
  return edge;
}

Edge3d xyh_factor(PoseId from, PoseId to, const Pose3d& T_world_from, const Pose3d& T_world_to,
                  double xy_deviation, double heading_deviation) {
  const double xy = weight_of(xy_deviation, "xy_deviation");
  const Vec6 weights(xy, xy, 0, 0, 0, weight_of(heading_deviation, "heading_deviation"));
  return {from, to, Rigid::of(T_world_from).to(Rigid::of(T_world_to)).isometry(),
          from_level(weights.asDiagonal(), T_world_to), Trust::trusted};
}

Prior3d zpr_prior(PoseId id, const Pose3d& T_world_pose, double z_deviation, double tilt_deviation) {
  const double tilt = weight_of(tilt_deviation, "tilt_deviation");
  const Vec6 weights(0, 0, weight_of(z_deviation, "z_deviation"), tilt, tilt, 0);
  return {id, T_world_pose, from_level(weights.asDiagonal(), T_world_pose), Trust::trusted};
}

}  // namespace surefoot
