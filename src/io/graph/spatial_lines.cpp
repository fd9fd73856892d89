#include "io/graph/spatial_lines.hpp"

#include "io/graph/spatial_records.hpp"
#include "math/information.hpp"

namespace surefoot {

bool SpatialLines::read(std::string_view tag) {
  return read_pose_line(tag) || read_prior_line(tag) || read_landmark_line(tag);
}

// Old g2o files have Euler angles under EDGE_SE3, and RTAB-Map's have a quaternion. The counts differ.
bool SpatialLines::read_pose_line(std::string_view tag) {
  if (tag == "EDGE_SE3:QUAT" || (tag == "EDGE_SE3" && (numbers() == 30 || numbers() == 9))) {
    read_edge(3);
  } else if (tag == "VERTEX_SE3:QUAT" || (tag == "VERTEX_SE3" && numbers() == 8)) {
    expect_numbers(*file_, 8, "id, x, y, z and a quaternion");
    add_vertex({id_at(1), quaternion_pose_at(*file_, 2)});
  } else if (tag == "EDGE3" || tag == "EDGE_SE3") {
    read_euler_edge();
  } else if (tag == "VERTEX3" || tag == "VERTEX_SE3") {
    expect_numbers(*file_, 7, "id, x, y, z, roll, pitch, yaw");
    add_vertex({id_at(1), euler_pose_at(2)});
  } else if (tag == "EDGE_SE3_SWITCHABLE") {
    read_edge(4).trust = Trust::suspect;
  } else if (tag == "EDGE_SE3_OFFSET") {
    read_edge(5);
    mount_edge();
  } else if (tag == "PARAMS_SE3OFFSET") {
    expect_numbers(*file_, 8, "id, x, y, z and a quaternion");
    offsets_[id_at(1)] = quaternion_pose_at(*file_, 2);
  } else {
    return false;
  }
  return true;
}

bool SpatialLines::read_prior_line(std::string_view tag) {
  if (tag == "EDGE_SE3_PRIOR") {
    read_pose_prior();
  } else if (tag == "EDGE_SE3_PRIORXYZ" ||
             (tag == "EDGE_POINTXYZ_PRIOR" && (numbers() == 0 || !is_landmark(id_at(1))))) {
    read_position_prior(2);
  } else if (tag == "EDGE_SE3_XYZ_PRIOR") {
    read_position_prior(3);  // The line names an offset, which g2o's residual does not use.
  } else if (tag == "EDGE_SE3_PRIORXY") {
    expect_numbers(*file_, 6, "id, x, y and three of the information matrix");
    Mat3 information = Mat3::Zero();
    information.topLeftCorner<2, 2>() = triangle_at<2>(*file_, 4);
    graph.priors.push_back(
        position_fix(id_at(1), Vec3(file_->number(2), file_->number(3), 0), information, Vec3(0, 0, 0)));
  } else if (tag == "EDGE_SE3_PRIORQUAT") {
    read_attitude_prior();
  } else if (tag == "EDGE_SE3_PRIORVEC") {
    read_direction_prior();
  } else if (tag == "EDGE_SE3_PLANE") {
    read_plane_edge();
  } else if (tag == "VERTEX_PLANE") {
    if (numbers() != 8) expect_numbers(*file_, 5, "id and four coefficients");  // A colour may follow.
    planes_[id_at(1)] = vector_at<4>(*file_, 2) / direction_at(2).norm();
  } else {
    return false;
  }
  return true;
}

bool SpatialLines::read_landmark_line(std::string_view tag) {
  if (tag == "VERTEX_TRACKXYZ") {
    read_landmark();
  } else if (tag == "EDGE_SE3_TRACKXYZ") {
    read_sighting(4);
    mount_sighting();
  } else if (tag == "SUREFOOT_BEARING_RANGE_SE3") {
    Sighting3d& sighting = read_sighting(3, 7);
    sighting.model = SightingModel::bearing_range;
    sighting.T_pose_sensor = quaternion_pose_at(*file_, 12);
  } else {
    return false;
  }
  return true;
}

Pose3d SpatialLines::euler_pose_at(std::size_t first) {
  const Vec3 angles = vector_at<3>(*file_, first + 3);
  const Mat3 rotation = exp_so3(angles.z() * Vec3::UnitZ()) * exp_so3(angles.y() * Vec3::UnitY()) *
                        exp_so3(angles.x() * Vec3::UnitX());
  return Rigid{rotation, vector_at<3>(*file_, first)}.isometry();
}

Vec3 SpatialLines::direction_at(std::size_t first) {
  const Vec3 direction = vector_at<3>(*file_, first);
  if (direction.norm() < 1e-9) file_->fail("a direction is zero");
  return direction;
}

Edge3d& SpatialLines::read_edge(std::size_t first) {
  if (numbers() == first + 6)
    return add_edge({id_at(1), id_at(2), quaternion_pose_at(*file_, first), default_information()});
  expect_numbers(*file_, first + 27, "ids, x, y, z, a quaternion and 21 of the information matrix");
  return add_edge({id_at(1), id_at(2), quaternion_pose_at(*file_, first),
                   information_at(*file_, first + 7, options_->information_scale, repaired_)});
}

// TORO's information is over (x, y, z, roll, pitch, yaw). GTSAM takes the same numbers with the rotation
// first.
void SpatialLines::read_euler_edge() {
  if (numbers() != 8)
    expect_numbers(*file_, 29, "two ids, x, y, z, roll, pitch, yaw and 21 of the information matrix");
  Edge3d& edge = add_edge({id_at(1), id_at(2), euler_pose_at(3),
                           numbers() == 8 ? default_information() : Matrix6d(triangle_at<6>(*file_, 9))});
  if (numbers() != 8 && options_->information_scale == InformationScale::gtsam)
    edge.information = from_gtsam_order(edge.information);
}

// The second number names the offset of the sensor that the prior is about.
void SpatialLines::read_pose_prior() {
  expect_numbers(*file_, 30, "two ids, x, y, z, a quaternion and 21 of the information matrix");
  graph.priors.push_back({id_at(1), quaternion_pose_at(*file_, 3),
                          information_at(*file_, 10, options_->information_scale, repaired_)});
  deferred_.emplace_back([this, k = graph.priors.size() - 1, id = id_at(2)] {
    Prior3d& prior = graph.priors[k];
    if (offset(id).matrix().isIdentity(0)) return;
    if (InformationRoot<6>(prior.information).rank < 6) {
      prior.T_pose_sensor = offset(id);
      return;
    }
    // A whole pose moves to the pose's own frame, where every backend can solve it.
    const Edge3d moved =
        between_poses({0, 0, prior.T_world_pose, prior.information}, Pose3d::Identity(), offset(id));
    prior = {prior.id, moved.T_from_to, moved.information};
  });
}

void SpatialLines::read_position_prior(std::size_t first) {
  expect_numbers(*file_, first + 8, "id, x, y, z and six of the information matrix");
  graph.priors.push_back(
      position_fix(id_at(1), vector_at<3>(*file_, first), triangle_at<3>(*file_, first + 3), Vec3(0, 0, 0)));
}

// The quaternion has w first, and the information belongs to its vector part.
void SpatialLines::read_attitude_prior() {
  expect_numbers(*file_, 11, "id, w, x, y, z and six of the information matrix");
  Prior3d prior{id_at(1), quaternion_pose_in(*file_, std::array<std::size_t, 7>{2, 2, 2, 3, 4, 5, 2}),
                Matrix6d::Zero()};
  prior.T_world_pose.translation().setZero();
  prior.information.bottomRightCorner<3, 3>() = triangle_at<3>(*file_, 6) / 4;
  graph.priors.push_back(prior);
}

// The information belongs to the difference of two unit vectors in the pose's frame.
void SpatialLines::read_direction_prior() {
  expect_numbers(*file_, 13,
                 "id, the direction in the world and in the pose's frame, and six of the information matrix");
  const Vec3 axis = direction_at(5).normalized();
  Prior3d prior = direction_prior(id_at(1), axis, direction_at(2), 1);
  prior.information.bottomRightCorner<3, 3>() =
      skew(axis).transpose() * triangle_at<3>(*file_, 8) * skew(axis);
  graph.priors.push_back(prior);
}

// A plane is n.p + d = 0. The information is over the normal's azimuth and elevation, and the distance.
void SpatialLines::read_plane_edge() {
  expect_numbers(*file_, 12, "two ids, four coefficients and six of the information matrix");
  graph.priors.push_back({id_at(1)});
  deferred_.emplace_back([this, k = graph.priors.size() - 1, id = id_at(2), line = file_->line_number(),
                          seen = Eigen::Vector4d(vector_at<4>(*file_, 3) / direction_at(3).norm()),
                          weights = Vec3(triangle_at<3>(*file_, 7).diagonal())] {
    if (!planes_.contains(id))
      file_->fail_at(line, fmt::format("no VERTEX_PLANE line says where plane {} is", id));
    const Eigen::Vector4d& plane = planes_[id];
    Prior3d& prior = graph.priors[k];
    prior = direction_prior(prior.id, seen.head<3>(), plane.head<3>(), 1);
    prior.information *= (weights[0] + weights[1]) / 2;
    prior.information.topLeftCorner<3, 3>() = weights[2] * seen.head<3>() * seen.head<3>().transpose();
    prior.T_world_pose.translation() = (seen[3] - plane[3]) * plane.head<3>();
  });
}

void SpatialLines::finish(FixedIds fixed) {
  for (const auto& [id, plane] : planes_) {
    if (fixed.erase(id) == 0)
      graph.warnings.push_back(fmt::format("Plane {} was held where its vertex line puts it.", id));
  }
  resolve(fixed);
  if (repaired_ > 0) graph.warnings.push_back(repair_warning(repaired_));
}

}  // namespace surefoot
