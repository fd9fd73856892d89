#include <fmt/format.h>

#include <cmath>
#include <iterator>

#include "core/write_file.hpp"
#include "io/graph/spatial_records.hpp"
#include "io/graph/writable.hpp"

namespace surefoot {

void write_trajectory(const std::filesystem::path& path, const std::vector<Vertex2d>& vertices,
                      TrajectoryFormat format) {
  check_writable(path, vertices);
  std::string text;
  const auto out = std::back_inserter(text);
  for (const Vertex2d& vertex : vertices) {
    const auto [x, y, theta] = vertex.T_world_pose;
    if (format == TrajectoryFormat::tum) {
      fmt::format_to(out, "{} {} {} 0 0 0 {} {}\n", vertex.id, x, y, std::sin(theta / 2),
                     std::cos(theta / 2));
    } else {
      const double c = std::cos(theta);
      const double s = std::sin(theta);
      fmt::format_to(out, "{} {} 0 {} {} {} 0 {} 0 0 1 0\n", c, 0.0 - s, x, s, c, y);
    }
  }
  write_file(path, text);
}

void write_trajectory(const std::filesystem::path& path, const std::vector<Vertex3d>& vertices,
                      TrajectoryFormat format) {
  check_writable(path, vertices);
  std::string text;
  for (const Vertex3d& vertex : vertices) {
    if (format == TrajectoryFormat::tum) {
      text += std::to_string(vertex.id);
      append_quaternion_pose(text, vertex.T_world_pose);
    } else {
      for (int k = 0; k < 12; ++k)
        fmt::format_to(std::back_inserter(text), "{}{}", k == 0 ? "" : " ",
                       vertex.T_world_pose(k / 4, k % 4));
    }
    text += '\n';
  }
  write_file(path, text);
}

void write_trajectory(const std::filesystem::path& path, const std::vector<Pose3d>& poses,
                      TrajectoryFormat format) {
  std::vector<Vertex3d> vertices;
  vertices.reserve(poses.size());
  for (const Pose3d& pose : poses) vertices.push_back({vertices.size(), pose});
  write_trajectory(path, vertices, format);
}

}  // namespace surefoot
