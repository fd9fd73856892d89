#pragma once

#include <map>
#include <unordered_map>

#include "core/limits.hpp"
#include "io/text_file.hpp"
#include "surefoot/pose_graph_io.hpp"

namespace surefoot {

inline void expect_numbers(const TextFile& file, std::size_t count, std::string_view what) {
  const std::size_t found = file.field_count() - 1;
  if (found == count) return;
  file.fail("{} needs {} numbers ({}), but the line has {}{}", file.keyword(0), count, what, found,
            found < count ? "; is it truncated?" : "");
}

inline bool same_pose(const Pose2d& a, const Pose2d& b) {
  return a.x == b.x && a.y == b.y && a.theta == b.theta;
}
inline bool same_pose(const Pose3d& a, const Pose3d& b) { return a.matrix() == b.matrix(); }

/// A graph as its lines arrive, with the checks that do not depend on its dimension.
template <class Graph>
class GraphRecords {
 public:
  using Vertex = typename decltype(Graph::vertices)::value_type;
  using Edge = typename decltype(Graph::edges)::value_type;

  void add_vertex(const TextFile& file, const Vertex& vertex) {
    if (graph.vertices.size() == limits::poses) file.fail("the file has more than {} poses", limits::poses);
    const auto [slot, is_new] = vertex_of_.try_emplace(vertex.id, graph.vertices.size());
    if (is_new) return graph.vertices.push_back(vertex);
    if (!same_pose(graph.vertices[slot->second].T_world_pose, vertex.T_world_pose)) {
      file.fail("vertex {} is given twice, with different poses", vertex.id);
    }
  }

  void add_edge(const TextFile& file, const Edge& edge) {
    if (graph.edges.size() == limits::edges) file.fail("the file has more than {} edges", limits::edges);
    if (edge.from == edge.to) file.fail("the edge joins pose {} to itself", edge.from);
    graph.edges.push_back(edge);
  }

  /// `fixed` holds each id with the line that names it.
  void fix(const TextFile& file, const std::map<PoseId, std::size_t>& fixed) {
    if (fixed.empty()) return;
    const std::vector<PoseId> ids = pose_ids(graph);
    for (const auto& [id, line] : fixed) {
      if (const auto vertex = vertex_of_.find(id); vertex != vertex_of_.end()) {
        graph.vertices[vertex->second].fixed = true;
      } else if (!std::ranges::binary_search(ids, id)) {
        // It may be a landmark whose own lines were skipped.
        graph.warnings.push_back(
            fmt::format("Line {} fixes {}, which is not a pose; it was skipped.", line, id));
      } else if (fixed.size() == 1 && graph.priors.empty()) {
        graph.vertices.push_back({id, Vertex().T_world_pose, true});
      } else {
        file.fail_at(line, fmt::format("FIX names pose {}, but no vertex line says where it is", id));
      }
    }
  }

  Graph graph;

 private:
  std::unordered_map<PoseId, std::size_t> vertex_of_;
};

}  // namespace surefoot
