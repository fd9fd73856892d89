#include "plot/clouds.hpp"

#include <algorithm>

#include "cloud/views.hpp"
#include "core/fail.hpp"

namespace surefoot {
namespace {

std::vector<Eigen::Vector3d> points_to_plot(const CloudView& cloud) {
  // Enough to show the shapes, in a file that opens at once.
  constexpr std::size_t plotted_points = 5000;
  const RawVectors all = checked_request(cloud, "cloud").points;
  if (all.on_device) fail("cannot plot points that are in device memory");
  return usable_points(all.every((all.count / plotted_points) | 1U), 0);
}

}  // namespace

Viewpoint::Viewpoint(const std::vector<Eigen::Vector3d>& points) {
  if (points.empty()) return;
  Eigen::Vector3d spread;
  std::vector<double> values(points.size());
  for (int axis = 0; axis < 3; ++axis) {
    std::ranges::transform(points, values.begin(),
                           [axis](const Eigen::Vector3d& point) { return point[axis]; });
    std::ranges::sort(values);
    middle_[axis] = values[values.size() / 2];
    spread[axis] = values[values.size() * 19 / 20] - values[values.size() / 20];
  }
  // From above, unless another view is clearly wider.
  spread.z() /= 1.5;
  spread.minCoeff(&hidden_);
  size_ = spread.norm();
}

std::string Viewpoint::title(std::string_view what) const {
  return fmt::format("{}, seen along {}", what, "xyz"[hidden_]);
}

PlotLayer Viewpoint::path(std::string label, std::string_view colour,
                          const std::vector<Eigen::Vector3d>& points) const {
  PlotLayer layer{std::move(label), colour, 1.2, 1, {}, {}};
  for (std::size_t k = 1; k < points.size(); ++k)
    layer.segments.insert(layer.segments.end(), {(*this)(points[k - 1]), (*this)(points[k])});
  return layer;
}

CloudPlot::CloudPlot(const CloudView& fixed_cloud, const CloudView& source_cloud, std::string fixed_name,
                     std::string_view length_unit)
    : fixed(points_to_plot(fixed_cloud)),
      source(points_to_plot(source_cloud)),
      view(fixed),
      name(std::move(fixed_name)),
      unit(length_unit) {}

PlotPanel CloudPlot::panel(std::string_view title, const Pose3d& T_fixed_source) const {
  const auto dots = [this](PlotLayer layer, const std::vector<Eigen::Vector3d>& points, const Pose3d& pose) {
    const Viewpoint own(points);
    for (const Eigen::Vector3d& point : points) {
      if (own.shows(point)) layer.dots.push_back(view(pose * point));
    }
    return layer;
  };
  return {view.title(title),
          {dots({name, colours::blue, 1.6, 0.6, {}, {}}, fixed, Pose3d::Identity()),
           dots({"source", colours::vermilion, 1.6, 0.6, {}, {}}, source, T_fixed_source)},
          unit};
}

}  // namespace surefoot
