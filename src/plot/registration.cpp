#include "core/write_file.hpp"
#include "math/se3.hpp"
#include "plot/clouds.hpp"
#include "surefoot/point_cloud_io.hpp"

namespace surefoot {
namespace {

/// The path that a point of the source takes under each free motion.
PlotLayer free_paths(const RegistrationResult& result, const std::vector<Vec3>& source,
                     const Viewpoint& view) {
  constexpr int pieces = 24;
  PlotLayer layer{"free motion", colours::green, 4, 1, {}, {}};
  for (const FreeDirection& free : result.free_directions) {
    const bool turns = free.description.starts_with("turns");
    const Eigen::Vector3d point = turns && !source.empty() ? source[source.size() / 2]
                                                           : result.T_target_source.inverse() * view.middle();
    const double extent = turns ? 1 : view.size() / 3;
    const auto at = [&](int piece) {
      return view(result.T_target_source *
                  (exp_se3((extent * piece / pieces - extent / 2) * free.motion) * point));
    };
    for (int piece = 0; piece < pieces; ++piece)
      layer.segments.insert(layer.segments.end(), {at(piece), at(piece + 1)});
  }
  return layer;
}

}  // namespace

void write_plot(const std::filesystem::path& path, const CloudView& target, const CloudView& source,
                const Pose3d& guess, const RegistrationResult& result) {
  const CloudPlot clouds(target, source, "target", "units");
  std::array panels{clouds.panel("Before", guess), clouds.panel("After", result.T_target_source)};
  panels[1].layers.push_back(free_paths(result, clouds.source, clouds.view));
  write_file(path, render_svg(panels, result.message));
}

}  // namespace surefoot
