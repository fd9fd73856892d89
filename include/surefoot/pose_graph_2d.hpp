#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "surefoot/export.hpp"
#include "surefoot/geodetic.hpp"

namespace surefoot {

/// Any 64-bit number: ids may have gaps, and GTSAM's symbols fit.
using PoseId = std::uint64_t;

/// Unaligned, so that their layout does not depend on the caller's -march.
using Vector2d = Eigen::Matrix<double, 2, 1, Eigen::DontAlign>;
using Matrix2d = Eigen::Matrix<double, 2, 2, Eigen::DontAlign>;

/// A planar rigid motion.
struct Pose2d {
  double x = 0;      ///< In metres.
  double y = 0;      ///< In metres.
  double theta = 0;  ///< In radians, anticlockwise from the x axis.
};

/// T_a_b * T_b_c is T_a_c. The angle of the result lies in [-pi, pi].
SUREFOOT_API Pose2d operator*(const Pose2d& T_a_b, const Pose2d& T_b_c);
SUREFOOT_API Pose2d inverse(const Pose2d& T_a_b);

/// Whether a robust method may reject an edge or a prior.
enum class Trust {
  /// `robust` may reject it. If it is odometry, the first edge between two poses adjacent in id order, that
  /// takes
  /// far more evidence. `degnc_laf` rejects neither odometry nor priors.
  automatic,
  trusted,  ///< It is never rejected.
  suspect,  ///< It is tested like a loop closure, even if it is odometry.
};

struct Vertex2d {
  PoseId id = 0;        ///< The pose.
  Pose2d T_world_pose;  ///< Maps the pose's frame into the world.
  bool fixed = false;   ///< Held exactly at this value.
};

/// A measured relative pose. Its residual is (x, y, theta) of T_from_to^-1 T_world_from^-1 T_world_to,
/// as in g2o. A singular information matrix measures some directions only.
struct Edge2d {
  PoseId from = 0;   ///< The pose in whose frame the measurement is given.
  PoseId to = 0;     ///< The pose that is measured.
  Pose2d T_from_to;  ///< The measurement.
  Eigen::Matrix3d information = Eigen::Matrix3d::Identity();  ///< Of the residual: x, y, theta.
  Trust trust = Trust::automatic;                             ///< Whether it may be rejected.
};

/// A measured absolute pose: an edge from the world's origin.
struct Prior2d {
  PoseId id = 0;                                              ///< The pose.
  Pose2d T_world_pose;                                        ///< Maps the pose's frame into the world.
  Eigen::Matrix3d information = Eigen::Matrix3d::Identity();  ///< Of the residual: x, y, theta.
  Trust trust = Trust::automatic;                             ///< Whether it may be rejected.
  /// Where the sensor is mounted. `T_world_pose` and the residual are then the sensor's.
  Pose2d T_pose_sensor{};
};

/// What a sighting measures.
enum class SightingModel {
  position,       ///< Cartesian coordinates.
  bearing_range,  ///< Angles in radians, and then the range.
};

/// A point of the map. Landmarks have their own ids, apart from those of the poses.
struct Landmark2d {
  PoseId id = 0;                         ///< The landmark.
  Vector2d position = Vector2d::Zero();  ///< In the world.
  bool fixed = false;                    ///< Held exactly at this value.
};

/// A landmark as a sensor on one pose measured it.
struct Sighting2d {
  PoseId pose = 0;      ///< The pose that it was seen from.
  PoseId landmark = 0;  ///< The landmark.
  /// In the sensor's frame: (x, y), or (bearing, range) with the bearing anticlockwise from the x axis.
  Vector2d measured = Vector2d::Zero();
  Matrix2d information = Matrix2d::Identity();    ///< Of `measured`.
  SightingModel model = SightingModel::position;  ///< What `measured` holds.
  Pose2d T_pose_sensor{};                         ///< Where the sensor is mounted.
  Trust trust = Trust::automatic;                 ///< Whether it may be rejected.
};

struct PoseGraph2d {
  /// Optional: a pose exists as soon as an edge or a prior names it, and no method but RPG-Opt needs a
  /// guess. A connected part with no prior or fixed vertex keeps its lowest id where this list puts it.
  std::vector<Vertex2d> vertices;
  std::vector<Edge2d> edges;    ///< Results name them by position.
  std::vector<Prior2d> priors;  ///< Results name them by position.
  /// What reading the file skipped; repeated in the result's warnings.
  std::vector<std::string> warnings;
  std::vector<Landmark2d> landmarks{};  ///< Optional, like the vertices.
  std::vector<Sighting2d> sightings{};  ///< Results name them by position.
  std::optional<Geodetic>
      origin{};  ///< Where the world frame lies on the Earth. Its axes are then east, north and up.
  std::vector<std::string> unknown_lines{};  ///< The file's lines that were skipped; they are written back.
};

/// Every pose id that the graph names, ascending.
SUREFOOT_API std::vector<PoseId> pose_ids(const PoseGraph2d& graph);

}  // namespace surefoot
