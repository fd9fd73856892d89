#include <algorithm>
#include <numeric>

#include "core/fail.hpp"
#include "core/write_file.hpp"
#include "graph/problem.hpp"
#include "graph/start/spanning_tree.hpp"
#include "plot/svg.hpp"
#include "surefoot/pose_graph_io.hpp"

namespace surefoot {
namespace {

/// The file's vertices if it has them all, otherwise dead reckoning.
std::vector<PlotPoint> positions_before(const Problem<Se2>& problem) {
  std::vector<int> all(problem.edges.size());
  std::iota(all.begin(), all.end(), 0);
  const Poses<Se2> reckoned = odometry_tree(problem, all).poses;
  const bool complete = std::count(problem.vertex.begin() + 1, problem.vertex.end(), nullptr) == 0;
  std::vector<PlotPoint> positions(problem.nodes());
  for (int node = 1; node < problem.nodes(); ++node) {
    const Rigid2 pose = complete ? problem.centred(problem.vertex[node]->T_world_pose) : reckoned[node];
    positions[node] = {pose.x, pose.y};
  }
  return positions;
}

void add_segment(PlotLayer& layer, const Edge<Se2>& edge, const std::vector<PlotPoint>& positions) {
  layer.segments.insert(layer.segments.end(), {positions[edge.from], positions[edge.to]});
}

PlotPanel panel_before(const Problem<Se2>& problem) {
  const std::vector<PlotPoint> positions = positions_before(problem);
  PlotLayer closures{"loop closures", colours::blue, 0.6, 0.5, {}, {}};
  PlotLayer odometry{"odometry", colours::ink, 1, 1, {}, {}};
  for (int index = 0; index < problem.graph_edges; ++index) {
    add_segment(problem.edges[index].odometry ? odometry : closures, problem.edges[index], positions);
  }
  return {"Before", {closures, odometry}};
}

PlotPanel panel_after(const Problem<Se2>& problem, const OptimizeResult2d& result) {
  std::vector<PlotPoint> positions(1);
  for (const Vertex2d& vertex : result.vertices)
    positions.push_back({vertex.T_world_pose.x, vertex.T_world_pose.y});
  // The more edges were rejected, the fainter each is, so that the map shows through.
  const double faint = std::clamp(6 / std::sqrt(1.0 + static_cast<double>(result.rejected.size())), 0.1, 0.8);
  PlotLayer rejected{"rejected", colours::vermilion, 0.6, faint, {}, {}};
  PlotLayer kept{"kept closures", colours::blue, 1.6, 1, {}, {}};
  PlotLayer odometry{"odometry", colours::ink, 1, 1, {}, {}};
  PlotLayer disputed{"disputed", colours::purple, 3, 1, {}, {}};
  PlotLayer free{"unconstrained", colours::green, 7, 1, {}, {}};
  for (std::size_t index = 0; index < problem.graph_edges; ++index) {
    const Edge<Se2>& edge = problem.edges[index];
    PlotLayer& usual = edge.odometry ? odometry : kept;
    add_segment(std::ranges::binary_search(result.rejected, problem.graph_position(index)) ? rejected : usual,
                edge, positions);
    if (std::ranges::binary_search(result.disputed, problem.graph_position(index)))
      add_segment(disputed, edge, positions);
  }
  for (const PoseId id : result.unconstrained) {
    if (const int node = problem.find(id); node > 0) free.dots.push_back(positions[node]);
  }
  PlotPanel panel{"After", {rejected, kept, odometry, disputed, free}};
  if (result.landmarks.empty()) return panel;
  PlotLayer& landmarks = panel.layers.emplace_back(PlotLayer{"landmarks", colours::blue, 3, 1, {}, {}});
  for (const Landmark2d& landmark : result.landmarks)
    landmarks.dots.push_back({landmark.position.x(), landmark.position.y()});
  return panel;
}

/// The graph projected onto the xy plane, with dead reckoning for poses that have no vertex.
PoseGraph2d ground_projection(const PoseGraph3d& graph) {
  const Problem<Se3> problem(graph, Landmarks::left_out);
  Poses<Se3> reckoned(problem.nodes());
  extend_poses(problem, std::vector<std::uint8_t>(problem.nodes()), reckoned);
  PoseGraph2d projected;
  const bool complete = graph.vertices.size() == problem.ids.size();
  for (int node = 1; node < problem.nodes(); ++node) {
    const Vec3 position =
        complete ? Vec3(problem.vertex[node]->T_world_pose.translation()) : reckoned[node].translation;
    projected.vertices.push_back({problem.ids[node - 1], {position.x(), position.y(), 0}});
  }
  for (const Edge3d& edge : graph.edges) projected.edges.push_back({edge.from, edge.to, {}});
  return projected;
}

}  // namespace

void write_plot(const std::filesystem::path& path, const PoseGraph2d& graph, const OptimizeResult2d& result) {
  const Problem<Se2> problem(graph, Landmarks::left_out);
  if (!std::ranges::equal(result.vertices, problem.ids, {}, &Vertex2d::id)) {
    fail("{}: cannot plot a result that does not hold this graph's poses", path.string());
  }
  write_file(path,
             render_svg(std::array{panel_before(problem), panel_after(problem, result)}, result.message));
}

void write_plot(const std::filesystem::path& path, const PoseGraph3d& graph, const OptimizeResult3d& result) {
  OptimizeResult2d projected{result, {}, {}};
  for (const Landmark3d& landmark : result.landmarks)
    projected.landmarks.push_back({landmark.id, landmark.position.head<2>()});
  for (const auto& [id, pose, fixed] : result.vertices)
    projected.vertices.push_back({id, {pose(0, 3), pose(1, 3), 0}});
  write_plot(path, ground_projection(graph), projected);
}

}  // namespace surefoot
