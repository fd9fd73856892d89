#include <fmt/format.h>

#include <cmath>
#include <iterator>

#include "core/fail.hpp"
#include "io/graph/spatial_records.hpp"
#include "io/write_file.hpp"
#include "math/se3.hpp"
#include "surefoot/pose_graph_io.hpp"

namespace surefoot {
namespace {

void append_measurement(std::string& text, const Pose2d& pose, const Eigen::Matrix3d& m) {
  fmt::format_to(std::back_inserter(text), " {} {} {} {} {} {} {} {} {}\n", pose.x, pose.y, pose.theta,
                 m(0, 0), m(0, 1), m(0, 2), m(1, 1), m(1, 2), m(2, 2));
}

void append_prior(std::string& text, const Prior2d& prior) {
  const Pose2d& pose = prior.T_world_pose;
  const Eigen::Matrix3d& m = prior.information;
  if (pose.theta == 0 && m.col(2).isZero(0)) {
    fmt::format_to(std::back_inserter(text), "EDGE_PRIOR_SE2_XY {} {} {} {} {} {}\n", prior.id, pose.x,
                   pose.y, m(0, 0), m(0, 1), m(1, 1));
    return;
  }
  fmt::format_to(std::back_inserter(text), "EDGE_PRIOR_SE2 {}", prior.id);
  append_measurement(text, pose, m);
}

const char* pose_fault(const Pose2d& pose) {
  return std::isfinite(pose.x + pose.y + pose.theta) ? nullptr : "is not finite";
}
const char* pose_fault(const Pose3d& pose) { return rigid_fault(pose.matrix()); }

/// Throws before writing if a pose would not read back, so that an existing file is not replaced.
template <class Vertex>
void check_writable(const std::filesystem::path& path, const std::vector<Vertex>& vertices) {
  for (const Vertex& vertex : vertices) {
    if (const char* fault = pose_fault(vertex.T_world_pose))
      fail("{}: cannot write: pose {} {}", path.string(), vertex.id, fault);
  }
}

template <class Graph>
void check_writable_graph(const std::filesystem::path& path, const Graph& graph) {
  check_writable(path, graph.vertices);
  const auto check = [&](const char* kind, PoseId id, const auto& pose, const auto& information) {
    if (const char* fault = information.allFinite() ? pose_fault(pose) : "is not finite")
      fail("{}: cannot write: {} pose {} {}", path.string(), kind, id, fault);
  };
  for (const auto& edge : graph.edges) check("an edge from", edge.from, edge.T_from_to, edge.information);
  for (const auto& prior : graph.priors) check("a prior on", prior.id, prior.T_world_pose, prior.information);
}

}  // namespace

void write_pose_graph(const std::filesystem::path& path, const PoseGraph2d& graph) {
  check_writable_graph(path, graph);
  std::string text;
  const auto out = std::back_inserter(text);
  for (const auto& [id, pose, fixed] : graph.vertices) {
    fmt::format_to(out, "VERTEX_SE2 {} {} {} {}\n", id, pose.x, pose.y, pose.theta);
    if (fixed) fmt::format_to(out, "FIX {}\n", id);
  }
  for (const Edge2d& edge : graph.edges) {
    fmt::format_to(out, "EDGE_SE2 {} {}", edge.from, edge.to);
    append_measurement(text, edge.T_from_to, edge.information);
  }
  for (const Prior2d& prior : graph.priors) append_prior(text, prior);
  write_file(path, text);
}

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

void write_pose_graph(const std::filesystem::path& path, const PoseGraph3d& graph, InformationScale scale) {
  check_writable_graph(path, graph);
  // g2o's priors are about a sensor, which is here at the pose itself.
  std::string text = graph.priors.empty() ? "" : "PARAMS_SE3OFFSET 0 0 0 0 0 0 0 1\n";
  const auto out = std::back_inserter(text);
  for (const auto& [id, pose, fixed] : graph.vertices) {
    fmt::format_to(out, "VERTEX_SE3:QUAT {}", id);
    append_quaternion_pose(text, pose);
    text += fixed ? fmt::format("\nFIX {}\n", id) : "\n";
  }
  const auto append = [&](const char* tag, PoseId first, PoseId second, const Pose3d& pose,
                          const Matrix6d& information) {
    fmt::format_to(out, "{} {} {}", tag, first, second);
    append_quaternion_pose(text, pose);
    append_information(text, information, scale);
    text += '\n';
  };
  for (const Edge3d& edge : graph.edges)
    append("EDGE_SE3:QUAT", edge.from, edge.to, edge.T_from_to, edge.information);
  for (const Prior3d& prior : graph.priors)
    append("EDGE_SE3_PRIOR", prior.id, 0, prior.T_world_pose, prior.information);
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
