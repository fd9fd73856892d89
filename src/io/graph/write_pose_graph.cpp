#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <limits>
#include <map>

#include "core/write_file.hpp"
#include "io/graph/spatial_records.hpp"
#include "io/graph/writable.hpp"

namespace surefoot {
namespace {

template <class Graph>
void check_writable_graph(const std::filesystem::path& path, const Graph& graph) {
  check_writable(path, graph.vertices);
  const auto check = [&](const char* kind, PoseId id, const auto& pose, bool finite) {
    if (const char* fault = finite ? writing_fault(pose) : "is not finite")
      fail("{}: cannot write: {} pose {} {}", path.string(), kind, id, fault);
  };
  for (const auto& edge : graph.edges)
    check("an edge from", edge.from, edge.T_from_to, edge.information.allFinite());
  for (const auto& prior : graph.priors)
    check("a prior on", prior.id, prior.T_world_pose,
          prior.information.allFinite() && writing_fault(prior.T_pose_sensor) == nullptr);
  for (const auto& seen : graph.sightings)
    check("a sighting from", seen.pose, seen.T_pose_sensor,
          seen.information.allFinite() && seen.measured.allFinite());
  for (const auto& landmark : graph.landmarks) {
    if (!landmark.position.allFinite())
      fail("{}: cannot write: landmark {} is not finite", path.string(), landmark.id);
  }
}

/// A file has one range of ids for poses and landmarks.
struct WrittenIds {
  template <class Graph>
  explicit WrittenIds(const Graph& graph) {
    const std::vector<PoseId> poses = pose_ids(graph);
    if (poses.empty()) return;
    PoseId highest_landmark = 0;
    const auto note = [&](PoseId id) {
      highest_landmark = std::max(highest_landmark, id);
      if (std::ranges::binary_search(poses, id)) landmark_shift = poses.back() + 1;
    };
    for (const auto& landmark : graph.landmarks) note(landmark.id);
    for (const auto& sighting : graph.sightings) note(sighting.landmark);
    highest = std::max(poses.back(), highest_landmark + landmark_shift);
  }

  PoseId landmark_shift = 0;
  PoseId highest = 0;
};

/// The lines of a file, and the sensor offsets that they name.
class GraphText {
 public:
  template <class... Args>
  GraphText& start(fmt::format_string<Args...> format, Args&&... args) {
    if (!text_.empty()) text_ += '\n';
    fmt::format_to(std::back_inserter(text_), format, std::forward<Args>(args)...);
    return *this;
  }

  template <class Vector>
  GraphText& values(const Vector& vector) {
    for (const double value : vector) fmt::format_to(std::back_inserter(text_), " {}", value);
    return *this;
  }

  template <class Matrix>
  GraphText& triangle(const Matrix& matrix) {
    for (int row = 0; row < matrix.rows(); ++row) {
      for (int column = row; column < matrix.cols(); ++column) values(std::array{matrix(row, column)});
    }
    return *this;
  }

  GraphText& pose(const Pose2d& pose) { return values(std::array{pose.x, pose.y, pose.theta}); }
  GraphText& pose(const Pose3d& pose) {
    append_quaternion_pose(text_, pose);
    return *this;
  }
  void information(const Matrix6d& matrix, InformationScale scale) {
    append_information(text_, matrix, scale);
  }

  /// The id of a sensor offset. g2o needs the definitions first.
  template <class Pose>
  std::size_t offset(const Pose& T_pose_sensor) {
    const std::string numbers = GraphText().pose(T_pose_sensor).text_;
    const auto [slot, is_new] = offsets_.try_emplace(numbers, offsets_.size());
    if (is_new)
      head_ += fmt::format("PARAMS_SE{}OFFSET {}{}\n", std::is_same_v<Pose, Pose2d> ? 2 : 3, slot->second,
                           numbers);
    return slot->second;
  }

  [[nodiscard]] std::string bytes() const { return head_ + text_ + (text_.empty() ? "" : "\n"); }

 private:
  std::string head_;
  std::string text_;
  std::map<std::string, std::size_t> offsets_;
};

bool is_mounted(const Pose2d& offset) { return offset.x != 0 || offset.y != 0 || offset.theta != 0; }

void append_prior(GraphText& text, const Prior2d& prior, InformationScale /*scale*/) {
  const Pose2d& pose = prior.T_world_pose;
  if (is_mounted(prior.T_pose_sensor)) {
    text.start("SUREFOOT_PRIOR_SE2 {}", prior.id)
        .pose(pose)
        .triangle(prior.information)
        .pose(prior.T_pose_sensor);
  } else if (pose.theta == 0 && prior.information.col(2).isZero(0)) {
    text.start("EDGE_PRIOR_SE2_XY {} {} {}", prior.id, pose.x, pose.y)
        .triangle(prior.information.topLeftCorner<2, 2>());
  } else {
    text.start("EDGE_PRIOR_SE2 {}", prior.id).pose(pose).triangle(prior.information);
  }
}

// A direction goes on a line of its own, as hdl_graph_slam has it. What is measured of the position follows.
void append_prior(GraphText& text, Prior3d prior, InformationScale scale) {
  if (prior.direction) {
    const Vec3 axis = prior.direction->normalized();
    const Mat3 turn = prior.T_pose_sensor.linear() * skew(axis);
    const Vec3 in_pose = prior.T_pose_sensor.linear() * axis;
    const Mat3 across = turn * prior.information.bottomRightCorner<3, 3>() * turn.transpose();
    text.start("EDGE_SE3_PRIORVEC {}", prior.id)
        .values(Vec3(prior.T_world_pose.linear() * axis))
        .values(in_pose)
        .triangle(Mat3(across + across.trace() / 2 * in_pose * in_pose.transpose()));
    prior.information.bottomRows<3>().setZero();
    prior.information.rightCols<3>().setZero();
    if (prior.information.isZero(0)) return;
  }
  text.start("EDGE_SE3_PRIOR {} {}", prior.id, text.offset(prior.T_pose_sensor))
      .pose(prior.T_world_pose)
      .information(prior.information, scale);
}

void append_sighting(GraphText& text, const Sighting2d& seen) {
  const bool mounted = is_mounted(seen.T_pose_sensor);
  const Eigen::Vector2d weights = seen.information.diagonal();
  if (seen.model == SightingModel::position) {
    text.start("{} {} {}", mounted ? "EDGE_SE2_POINTXY_OFFSET" : "EDGE_SE2_XY", seen.pose, seen.landmark);
    if (mounted) text.values(std::array{static_cast<double>(text.offset(seen.T_pose_sensor))});
    text.values(seen.measured).triangle(seen.information);
  } else if (!mounted && seen.information(0, 1) == 0 && weights.minCoeff() > 0) {
    text.start("BR {} {}", seen.pose, seen.landmark)
        .values(seen.measured)
        .values(Eigen::Vector2d(weights.cwiseSqrt().cwiseInverse()));
  } else {
    text.start("SUREFOOT_BEARING_RANGE_SE2 {} {}", seen.pose, seen.landmark)
        .values(seen.measured)
        .triangle(seen.information)
        .pose(seen.T_pose_sensor);
  }
}

void append_sighting(GraphText& text, const Sighting3d& seen) {
  if (seen.model == SightingModel::position) {
    text.start("EDGE_SE3_TRACKXYZ {} {} {}", seen.pose, seen.landmark, text.offset(seen.T_pose_sensor))
        .values(seen.measured)
        .triangle(seen.information);
  } else {
    text.start("SUREFOOT_BEARING_RANGE_SE3 {} {}", seen.pose, seen.landmark)
        .values(seen.measured)
        .triangle(seen.information)
        .pose(seen.T_pose_sensor);
  }
}

template <class Graph>
void write_graph(const std::filesystem::path& path, const Graph& graph, InformationScale scale) {
  constexpr bool planar = std::is_same_v<Graph, PoseGraph2d>;
  check_writable_graph(path, graph);
  const PoseId shift = WrittenIds(graph).landmark_shift;
  GraphText text;
  for (const auto& [id, pose, fixed] : graph.vertices) {
    text.start("{} {}", planar ? "VERTEX_SE2" : "VERTEX_SE3:QUAT", id).pose(pose);
    if (fixed) text.start("FIX {}", id);
  }
  for (const auto& [id, position, fixed] : graph.landmarks) {
    text.start("{} {}", planar ? "VERTEX_XY" : "VERTEX_TRACKXYZ", id + shift).values(position);
    if (fixed) text.start("FIX {}", id + shift);
  }
  for (const auto& edge : graph.edges) {
    text.start("{} {} {}", planar ? "EDGE_SE2" : "EDGE_SE3:QUAT", edge.from, edge.to).pose(edge.T_from_to);
    if constexpr (planar) {
      text.triangle(edge.information);
    } else {
      text.information(edge.information, scale);
    }
  }
  for (const auto& prior : graph.priors) append_prior(text, prior, scale);
  for (auto sighting : graph.sightings) {
    sighting.landmark += shift;
    append_sighting(text, sighting);
  }
  for (const std::string& line : graph.unknown_lines) text.start("{}", line);
  if (graph.origin)
    text.start("SUREFOOT_ORIGIN {} {} {}", graph.origin->latitude, graph.origin->longitude,
               graph.origin->height);
  write_file(path, text.bytes());
}

}  // namespace

std::vector<std::string> writing_warnings(const AnyPoseGraph& graph) {
  const WrittenIds ids = std::visit([](const auto& given) { return WrittenIds(given); }, graph);
  std::vector<std::string> warnings;
  if (ids.landmark_shift > 0)
    warnings.push_back(
        fmt::format("Some landmarks have the id of a pose, so the file adds {} to each landmark's id.",
                    ids.landmark_shift));
  if (ids.highest > std::numeric_limits<int>::max())
    warnings.push_back(fmt::format("The file has ids up to {}, which g2o's int cannot hold.", ids.highest));
  return warnings;
}

void write_pose_graph(const std::filesystem::path& path, const PoseGraph2d& graph) {
  write_graph(path, graph, InformationScale::g2o);
}

void write_pose_graph(const std::filesystem::path& path, const PoseGraph3d& graph, InformationScale scale) {
  write_graph(path, graph, scale);
}

}  // namespace surefoot
