#pragma once

#include "io/graph/graph_lines.hpp"

namespace surefoot {

class SpatialLines : public GraphLines<PoseGraph3d> {
 public:
  using GraphLines::GraphLines;

  /// Reads the current line. Returns false if its tag is not a 3D one.
  bool read(std::string_view tag);
  void finish(FixedIds fixed);

 private:
  bool read_pose_line(std::string_view tag);
  bool read_prior_line(std::string_view tag);
  bool read_landmark_line(std::string_view tag);
  Pose3d euler_pose_at(std::size_t first);
  Eigen::Vector3d direction_at(std::size_t first);
  Edge3d& read_edge(std::size_t first);
  void read_euler_edge();
  void read_pose_prior();
  void read_position_prior(std::size_t first);
  void read_attitude_prior();
  void read_direction_prior();
  void read_plane_edge();

  std::map<PoseId, Eigen::Vector4d> planes_;
  std::size_t repaired_ = 0;
};

}  // namespace surefoot
