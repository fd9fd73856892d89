#pragma once

#include <functional>
#include <map>
#include <unordered_map>

#include "core/limits.hpp"
#include "io/text_file.hpp"
#include "surefoot/factors.hpp"
#include "surefoot/pose_graph_io.hpp"

namespace surefoot {

inline void expect_numbers(const TextFile& file, std::size_t count, std::string_view what) {
  const std::size_t found = file.field_count() - 1;
  if (found == count) return;
  file.fail("{} needs {} numbers ({}), but the line has {}{}", file.keyword(0), count, what, found,
            found < count ? "; is it truncated?" : "");
}

template <int N>
Eigen::Matrix<double, N, 1> vector_at(TextFile& file, std::size_t first) {
  Eigen::Matrix<double, N, 1> vector;
  for (double& value : vector) value = file.number(first++);
  return vector;
}

/// A symmetric matrix from its upper triangle, by rows.
template <int N>
Eigen::Matrix<double, N, N> triangle_at(TextFile& file, std::size_t first) {
  Eigen::Matrix<double, N, N> matrix;
  for (int a = 0; a < N; ++a) {
    for (int b = a; b < N; ++b) matrix(a, b) = matrix(b, a) = file.number(first++);
  }
  return matrix;
}

inline bool same_pose(const Pose2d& a, const Pose2d& b) {
  return a.x == b.x && a.y == b.y && a.theta == b.theta;
}
inline bool same_pose(const Pose3d& a, const Pose3d& b) { return a.matrix() == b.matrix(); }

/// The ids that FIX lines name, each with its line.
using FixedIds = std::map<PoseId, std::size_t>;

/// A graph as its lines arrive, with what does not depend on its dimension.
template <class Graph>
class GraphLines {
 public:
  GraphLines(TextFile& file, const ReadGraphOptions& options) : file_(&file), options_(&options) {}

  Graph graph;

 protected:
  using Vertex = typename decltype(Graph::vertices)::value_type;
  using Edge = typename decltype(Graph::edges)::value_type;
  using Sighting = typename decltype(Graph::sightings)::value_type;
  using Pose = decltype(Vertex::T_world_pose);
  static constexpr int dimension = decltype(Sighting::measured)::RowsAtCompileTime;
  static constexpr int dof = decltype(Edge::information)::RowsAtCompileTime;
  static constexpr std::size_t point_numbers = dimension + dimension * (dimension + 1) / 2;

  [[nodiscard]] PoseId id_at(std::size_t field) const { return file_->whole_number(field); }
  [[nodiscard]] std::size_t numbers() const { return file_->field_count() - 1; }

  void add_vertex(const Vertex& vertex) {
    if (graph.vertices.size() == limits::poses) file_->fail("the file has more than {} poses", limits::poses);
    const auto [slot, is_new] = vertex_of_.try_emplace(vertex.id, graph.vertices.size());
    if (is_new) return graph.vertices.push_back(vertex);
    if (!same_pose(graph.vertices[slot->second].T_world_pose, vertex.T_world_pose))
      file_->fail("vertex {} is given twice, with different poses", vertex.id);
  }

  void read_landmark() {
    expect_numbers(*file_, 1 + dimension, "id and position");
    const auto position = vector_at<dimension>(*file_, 2);
    const auto [slot, is_new] = landmark_of_.try_emplace(id_at(1), graph.landmarks.size());
    if (is_new) return graph.landmarks.push_back({id_at(1), position});
    if (graph.landmarks[slot->second].position != position)
      file_->fail("landmark {} is given twice, with different positions", id_at(1));
  }

  [[nodiscard]] bool is_landmark(PoseId id) const { return landmark_of_.contains(id); }

  Edge& add_edge(const Edge& edge) {
    if (graph.edges.size() == limits::edges) file_->fail("the file has more than {} edges", limits::edges);
    return graph.edges.emplace_back(edge);
  }

  /// The two ids, then the measurement and its information from field `first` on.
  Sighting& read_sighting(std::size_t first, std::size_t more_numbers = 0) {
    expect_numbers(*file_, first - 1 + point_numbers + more_numbers,
                   "ids, the measurement and its information matrix");
    return graph.sightings.emplace_back(Sighting{id_at(1), id_at(2), vector_at<dimension>(*file_, first),
                                                 triangle_at<dimension>(*file_, first + dimension)});
  }

  /// The information of an edge whose line has none.
  [[nodiscard]] decltype(Edge::information) default_information() const {
    if (!options_->default_sigma) {
      file_->fail(
          "the edge has no information matrix; {} more numbers should follow, or pass --default-sigma METRES "
          "RADIANS (ReadGraphOptions::default_sigma)",
          dof * (dof + 1) / 2);
    }
    decltype(Edge::information) information = decltype(Edge::information)::Zero();
    for (int k = 0; k < dof; ++k)
      information(k, k) = std::pow((*options_->default_sigma)[k < dimension ? 0 : 1], -2);
    return information;
  }

  /// Offsets may be defined after the lines that use them. One that never is counts as the identity.
  [[nodiscard]] Pose offset(PoseId id) const {
    const auto found = offsets_.find(id);
    return found != offsets_.end() ? found->second : Vertex().T_world_pose;
  }

  /// For the last edge, whose line names two offsets after its poses.
  void mount_edge() {
    deferred_.emplace_back([this, k = graph.edges.size() - 1, from = id_at(3), to = id_at(4)] {
      graph.edges[k] = between_poses(graph.edges[k], offset(from), offset(to));
    });
  }

  /// For the last sighting, whose line names an offset after its two ids.
  void mount_sighting() {
    deferred_.emplace_back([this, k = graph.sightings.size() - 1, id = id_at(3)] {
      graph.sightings[k].T_pose_sensor = offset(id);
    });
  }

  void resolve(const FixedIds& fixed) {
    for (const auto& step : deferred_) step();
    if (fixed.empty()) return;
    const std::vector<PoseId> ids = pose_ids(graph);
    for (const auto& [id, line] : fixed) {
      if (const auto vertex = vertex_of_.find(id); vertex != vertex_of_.end()) {
        graph.vertices[vertex->second].fixed = true;
      } else if (is_landmark(id)) {
        graph.landmarks[landmark_of_[id]].fixed = true;
      } else if (!std::ranges::binary_search(ids, id)) {
        // It may be a variable whose own lines were skipped.
        graph.warnings.push_back(
            fmt::format("Line {} fixes {}, which is not a pose; it was skipped.", line, id));
      } else if (fixed.size() == 1 && graph.priors.empty()) {
        graph.vertices.push_back({id, Vertex().T_world_pose, true});
      } else {
        file_->fail_at(line, fmt::format("FIX names pose {}, but no vertex line says where it is", id));
      }
    }
  }

  TextFile* file_;
  const ReadGraphOptions* options_;
  std::map<PoseId, Pose> offsets_;
  std::vector<std::function<void()>> deferred_;  ///< Run once all lines are read.

 private:
  std::unordered_map<PoseId, std::size_t> vertex_of_;
  std::unordered_map<PoseId, std::size_t> landmark_of_;
};

}  // namespace surefoot
