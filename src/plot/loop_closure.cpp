#include <map>

#include "core/write_file.hpp"
#include "math/se3.hpp"
#include "plot/clouds.hpp"
#include "surefoot/loop_closure.hpp"

namespace surefoot {

void write_plot(const std::filesystem::path& path, const KeyframeView& reference, const KeyframeView& source,
                const LoopResult& closure) {
  const CloudPlot clouds(reference.cloud, source.cloud, "reference", "m");
  const Pose3d drifted = reference.state.T_world_sensor.inverse() * source.state.T_world_sensor;
  const std::array panels{
      clouds.panel("By the odometry", drifted),
      clouds.panel(closure.usable() ? "Accepted" : "Best attempt, not accepted", closure.T_reference_source)};
  write_file(path, render_svg(panels, closure.message));
}

void write_plot(const std::filesystem::path& path, const Sequence& sequence, const RevisitResult& result) {
  std::map<std::uint64_t, Vec3> positions;
  for (const SequenceFrame& frame : sequence.frames)
    positions[frame.number] = frame.T_world_sensor.translation();
  PlotLayer pairs{"loop closures", colours::green, 5, 1, {}, {}};
  PlotLayer frames{"each frame with itself", colours::ink, 2, 1, {}, {}};
  std::vector<Vec3> points;
  for (const auto& [number, position] : positions) {
    points.push_back(position);
    frames.dots.push_back({static_cast<double>(number), static_cast<double>(number)});
  }
  const Viewpoint view(points);
  PlotLayer links{"loop closures", colours::green, 1.5, 0.8, {}, {}};
  for (const Revisit& revisit : result.loop_closures) {
    pairs.dots.push_back({static_cast<double>(revisit.source), static_cast<double>(revisit.reference)});
    links.segments.insert(links.segments.end(),
                          {view(positions[revisit.reference]), view(positions[revisit.source])});
  }
  std::vector<PlotPanel> panels;
  if (sequence.has_odometry)
    panels.push_back({view.title("Route"), {view.path("odometry", colours::ink, points), links}});
  panels.push_back({"Reference frame against source frame", {frames, pairs}, "frames"});
  write_file(path, render_svg(panels, result.message));
}

}  // namespace surefoot
