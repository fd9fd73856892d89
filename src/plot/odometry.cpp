#include <fmt/core.h>

#include "core/text.hpp"
#include "core/write_file.hpp"
#include "math/se3.hpp"
#include "plot/svg.hpp"
#include "surefoot/stereo_odometry.hpp"

namespace surefoot {

void write_plot(const std::filesystem::path& path, const std::vector<OdometryResult>& steps,
                const std::vector<Pose3d>& truth) {
  // A camera looks along z, and its y is down.
  const auto place = [](const Vec3& position) { return PlotPoint{position.x(), position.z()}; };
  PlotLayer route{"odometry", colours::blue, 1.6, 1, {}, {}};
  PlotLayer failed{"failed frames", colours::vermilion, 6, 1, {}, {}};
  PlotLayer doubtful{"ambiguous or degenerate", colours::purple, 6, 1, {}, {}};
  for (std::size_t k = 0; k < steps.size(); ++k) {
    const PlotPoint here = place(steps[k].T_world_camera.translation());
    if (k > 0)
      route.segments.insert(route.segments.end(), {place(steps[k - 1].T_world_camera.translation()), here});
    if (!steps[k].usable()) {
      failed.dots.push_back(here);
    } else if (steps[k].status != Status::ok) {
      doubtful.dots.push_back(here);
    }
  }
  PlotLayer true_route{"truth", colours::ink, 4, 0.3, {}, {}};
  for (std::size_t k = 1; k < std::min(truth.size(), steps.size()); ++k) {
    for (const std::size_t end : {k - 1, k})
      true_route.segments.push_back(place(Rigid::of(truth[0]).to(Rigid::of(truth[end])).translation));
  }
  const std::array panels{PlotPanel{"From above", {true_route, route, doubtful, failed}}};
  write_file(path, render_svg(panels, fmt::format("{}, of which {} failed.", counted(steps.size(), "frame"),
                                                  failed.dots.size())));
}

}  // namespace surefoot
