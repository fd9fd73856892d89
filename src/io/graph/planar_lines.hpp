#pragma once

#include "io/graph/edge2_format.hpp"
#include "io/graph/graph_lines.hpp"

namespace surefoot {

class PlanarLines : public GraphLines<PoseGraph2d> {
 public:
  using GraphLines::GraphLines;

  /// Reads the current line. Returns false if its tag is not a planar one.
  bool read(std::string_view tag);
  void finish(const FixedIds& fixed);

 private:
  bool read_pose_line(std::string_view tag);
  bool read_landmark_line(std::string_view tag);
  Pose2d pose_at(std::size_t first);
  Edge2d& read_edge(std::size_t first);
  void read_edge2(bool is_odometry_tag);
  void read_bearing_range();
  void read_isam_landmark();

  std::vector<std::size_t> edge2_edges_;
  std::vector<Edge2Numbers> edge2_numbers_;
  std::size_t first_edge2_line_ = 0;
  Edge2Format format_ = options_->edge2_format;
};

}  // namespace surefoot
