#pragma once

#include <string>
#include <vector>

#include "surefoot/conventions.hpp"
#include "surefoot/export.hpp"
#include "surefoot/pose_3d.hpp"
#include "surefoot/pose_graph_2d.hpp"

namespace surefoot {

struct Vertex3d {
  PoseId id = 0;                             ///< The pose.
  Pose3d T_world_pose = Pose3d::Identity();  ///< Maps the pose's frame into the world.
  bool fixed = false;                        ///< Held exactly at this value.
};

/// A measured relative pose. Its residual is the SE(3) logarithm of T_from_to^-1 T_world_from^-1 T_world_to.
/// With a singular information matrix it is a partial factor: motion along the null space costs nothing.
struct Edge3d {
  PoseId from = 0;                              ///< The pose in whose frame the measurement is given.
  PoseId to = 0;                                ///< The pose that is measured.
  Pose3d T_from_to = Pose3d::Identity();        ///< The measurement.
  Matrix6d information = Matrix6d::Identity();  ///< Of the residual: translation, then rotation.
  Trust trust = Trust::automatic;               ///< Whether it may be rejected.
};

/// A measured absolute pose. Its residual is the translation and the rotation vector of
/// T_world_pose^-1 times the pose. Unlike in a logarithm they do not mix, so either can be measured alone.
struct Prior3d {
  PoseId id = 0;                                ///< The pose.
  Pose3d T_world_pose = Pose3d::Identity();     ///< Maps the pose's frame into the world.
  Matrix6d information = Matrix6d::Identity();  ///< Of the residual: translation, then rotation.
  Trust trust = Trust::automatic;               ///< Whether it may be rejected.
  /// Where the sensor is mounted. `T_world_pose` and the residual are then the sensor's.
  Pose3d T_pose_sensor = Pose3d::Identity();
  /// If set, only the direction of this axis of the sensor is measured, and not the turn about it.
  std::optional<Eigen::Vector3d> direction{};
};

/// A point of the map. Landmarks have their own ids, apart from those of the poses.
struct Landmark3d {
  PoseId id = 0;                                       ///< The landmark.
  Eigen::Vector3d position = Eigen::Vector3d::Zero();  ///< In the world.
  bool fixed = false;                                  ///< Held exactly at this value.
};

/// A landmark as a sensor on one pose measured it.
struct Sighting3d {
  PoseId pose = 0;      ///< The pose that it was seen from.
  PoseId landmark = 0;  ///< The landmark.
  /// In the sensor's frame: (x, y, z), or (azimuth, elevation, range). The azimuth turns from x towards y,
  /// and the elevation rises towards z.
  Eigen::Vector3d measured = Eigen::Vector3d::Zero();
  Eigen::Matrix3d information = Eigen::Matrix3d::Identity();  ///< Of `measured`.
  SightingModel model = SightingModel::position;              ///< What `measured` holds.
  Pose3d T_pose_sensor = Pose3d::Identity();                  ///< Where the sensor is mounted.
  Trust trust = Trust::automatic;                             ///< Whether it may be rejected.
};

struct PoseGraph3d {
  void add(const Edge3d& edge) { edges.push_back(edge); }
  void add(const Prior3d& prior) { priors.push_back(prior); }

  /// Optional, as in PoseGraph2d. In the directions that its priors and fixed vertices leave open, a
  /// connected part keeps its lowest id where this list puts it.
  std::vector<Vertex3d> vertices;
  std::vector<Edge3d> edges;    ///< Results name them by position.
  std::vector<Prior3d> priors;  ///< Results name them by position.
  /// What reading the file skipped or repaired; repeated in the result's warnings.
  std::vector<std::string> warnings;
  std::vector<Landmark3d> landmarks{};  ///< Optional, like the vertices.
  std::vector<Sighting3d> sightings{};  ///< Results name them by position.
  std::optional<Geodetic>
      origin{};  ///< Where the world frame lies on the Earth. Its axes are then east, north and up.
  std::vector<std::string> unknown_lines{};  ///< The file's lines that were skipped; they are written back.
};

/// Every pose id that the graph names, ascending.
SUREFOOT_API std::vector<PoseId> pose_ids(const PoseGraph3d& graph);

}  // namespace surefoot
