// The builders of surefoot/factors.hpp that the file readers need too.

#include "core/fail.hpp"
#include "core/options.hpp"
#include "math/groups.hpp"
#include "math/ldlt.hpp"
#include "surefoot/factors.hpp"

namespace surefoot {
namespace {

Vec3 unit_vector(const Vec3& vector, const char* name) {
  if (!(vector.norm() > 0 && vector.allFinite())) fail("{} must be finite and not zero", name);
  return vector.normalized();
}

/// Some rotation whose z axis is this unit vector.
Mat3 frame_around(const Vec3& z) {
  const Vec3 x = z.unitOrthogonal();
  return (Mat3() << x, z.cross(x), z).finished();
}

}  // namespace

Prior2d position_fix(PoseId id, const Vector2d& position, const Matrix2d& information,
                     const Vector2d& lever_arm) {
  Prior2d prior{id, {position.x(), position.y(), 0}, Mat3::Zero()};
  prior.information.topLeftCorner<2, 2>() = information;
  prior.T_pose_sensor = {lever_arm.x(), lever_arm.y(), 0};
  return prior;
}

Prior3d position_fix(PoseId id, const Vec3& position, const Mat3& information, const Vec3& lever_arm) {
  Prior3d prior{id, Pose3d::Identity(), Matrix6d::Zero()};
  prior.T_world_pose.translation() = position;
  prior.information.topLeftCorner<3, 3>() = information;
  prior.T_pose_sensor.translation() = lever_arm;
  return prior;
}

void add_gnss_fix(PoseGraph3d& graph, PoseId id, const Geodetic& place, const Mat3& covariance,
                  const Vec3& lever_arm) {
  const Ldlt<3> factor(covariance);
  if (!covariance.allFinite() || !factor.is_definite())
    fail("the covariance of a GNSS fix must be positive definite");
  const Geodetic origin = graph.origin.value_or(place);
  graph.priors.push_back(position_fix(id, to_local(origin, place), factor.inverse(), lever_arm));
  graph.origin = origin;
}

Prior3d direction_prior(PoseId id, const Vec3& in_pose, const Vec3& in_world, double deviation) {
  require_positive("deviation", deviation);
  const Vec3 axis = unit_vector(in_pose, "in_pose");
  Prior3d prior{id, Pose3d::Identity(), Matrix6d::Zero()};
  prior.T_world_pose.linear() =
      frame_around(unit_vector(in_world, "in_world")) * frame_around(axis).transpose();
  prior.information.bottomRightCorner<3, 3>() =
      (Mat3::Identity() - axis * axis.transpose()) / (deviation * deviation);
  prior.direction = axis;
  return prior;
}

Edge2d between_poses(Edge2d edge, const Pose2d& T_from_sensor, const Pose2d& T_to_sensor) {
  edge.T_from_to = T_from_sensor * edge.T_from_to * inverse(T_to_sensor);
  const Mat3 to_sensor = Se2::adjoint(Rigid2::of(T_to_sensor).inverse());
  edge.information = to_sensor.transpose() * edge.information * to_sensor;
  return edge;
}

Edge3d between_poses(Edge3d edge, const Pose3d& T_from_sensor, const Pose3d& T_to_sensor) {
  const Rigid back = Rigid::of(T_to_sensor).inverse();
  edge.T_from_to = (Rigid::of(T_from_sensor) * Rigid::of(edge.T_from_to) * back).isometry();
  edge.information = adjoint(back).transpose() * Mat6(edge.information) * adjoint(back);
  return edge;
}

}  // namespace surefoot
