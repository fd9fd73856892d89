#include "core/write_file.hpp"
#include "plot/svg.hpp"
#include "surefoot/mapping.hpp"

namespace surefoot {
namespace {

PlotPoint from_above(const Eigen::Vector3d& point) { return {point.x(), point.y()}; }

PlotLayer route_layer(std::string label, const std::vector<Pose3d>& poses) {
  PlotLayer layer{std::move(label), colours::ink, 1, 1, {}, {}};
  for (std::size_t k = 1; k < poses.size(); ++k) {
    layer.segments.insert(layer.segments.end(),
                          {from_above(poses[k - 1].translation()), from_above(poses[k].translation())});
  }
  return layer;
}

}  // namespace

void write_plot(const std::filesystem::path& path, const std::vector<Pose3d>& odometry,
                const MapResult& map) {
  constexpr std::size_t max_points = 20000;
  PlotLayer points{"map", colours::blue, 1.4, 0.5, {}, {}};
  for (std::size_t k = 0; k < map.cloud.points.size(); k += (map.cloud.points.size() / max_points) | 1U) {
    points.dots.push_back(from_above(map.cloud.points[k]));
  }
  PlotLayer closures{"alignments", colours::green, 1.2, 0.7, {}, {}};
  for (const Edge3d& edge : map.graph.edges) {
    if (edge.trust != Trust::suspect || std::max(edge.from, edge.to) >= map.trajectory.size()) continue;
    for (const PoseId scan : {edge.from, edge.to})
      closures.segments.push_back(from_above(map.trajectory[scan].translation()));
  }
  std::vector<PlotPanel> panels;
  if (!odometry.empty()) panels.push_back({"Before", {route_layer("odometry", odometry)}});
  panels.push_back(
      {odometry.empty() ? "Map" : "After", {points, closures, route_layer("trajectory", map.trajectory)}});
  write_file(path, render_svg(panels, map.message));
}

}  // namespace surefoot
