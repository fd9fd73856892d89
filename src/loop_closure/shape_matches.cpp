#include "loop_closure/shape_matches.hpp"

#include <algorithm>

#include "core/parallel.hpp"
#include "cpu/image_kernels.hpp"
#include "cpu/shape_kernels.hpp"

namespace surefoot::loop {
namespace {

/// In voxels.
constexpr int shape_radius = 5;
/// Matching takes the square of the first, and the search for consensus of the second.
constexpr int most_shapes = 1400;
constexpr int most_shape_matches = 1000;

struct Shapes {
  std::vector<Surfel> surfels;
  std::vector<float> descriptors;
};

Shapes describe_shapes(std::vector<Surfel> surfels, float radius) {
  std::erase_if(surfels, [](const Surfel& surfel) { return surfel.normal.isZero(0); });
  if (surfels.empty()) return {};
  Eigen::AlignedBox3f box;
  for (const Surfel& surfel : surfels) box.extend(surfel.centre);
  int axis = 0;
  box.sizes().maxCoeff(&axis);
  std::ranges::stable_sort(surfels, {}, [axis](const Surfel& surfel) { return surfel.centre[axis]; });
  std::array<std::vector<float>, 6> columns;
  for (const Surfel& surfel : surfels) {
    for (int k = 0; k < 3; ++k) {
      columns[k].push_back(surfel.centre[k]);
      columns[3 + k].push_back(surfel.normal[k]);
    }
  }
  const std::vector<cpu::ShapeHistogram> histograms = cpu::shape_histograms(std::move(columns), axis, radius);

  // A plane fills the middle bins. It looks like every other, and its matches follow the sensor's scan
  // pattern.
  constexpr int middle = cpu::angle_bins / 2;
  std::vector<std::pair<float, int>> by_flatness;
  for (int k = 0; const cpu::ShapeHistogram& bins : histograms) {
    const float flatness = bins[middle] + bins[middle + cpu::angle_bins] + bins[middle + 2 * cpu::angle_bins];
    if (flatness > 0) by_flatness.emplace_back(flatness, k);
    ++k;
  }
  std::ranges::sort(by_flatness);
  by_flatness.resize(std::min<std::size_t>(by_flatness.size(), most_shapes));
  Shapes shapes;
  for (const auto& [flatness, k] : by_flatness) {
    shapes.surfels.push_back(surfels[k]);
    // The root makes distances Hellinger's, so that the fullest bins do not drown the rest.
    for (const float bin : histograms[k]) shapes.descriptors.push_back(std::sqrt(bin));
  }
  return shapes;
}

}  // namespace

std::vector<PointMatch> match_shapes(const std::vector<Surfel>& reference, const std::vector<Surfel>& source,
                                     double voxel) {
  std::array<Shapes, 2> shapes;
  parallel_for(2, [&](std::size_t side) {
    shapes[side] = describe_shapes(side == 0 ? reference : source, static_cast<float>(shape_radius * voxel));
  });
  const std::vector<cpu::TwoNearest> nearest =
      cpu::nearest_vectors(shapes[1].descriptors, shapes[0].descriptors, 3 * cpu::angle_bins);
  std::vector<std::pair<float, int>> by_ratio;
  for (int k = 0; k < std::ssize(nearest); ++k) {
    if (nearest[k].index >= 0) by_ratio.emplace_back(nearest[k].nearest / (nearest[k].second + 1e-6F), k);
  }
  std::ranges::sort(by_ratio);
  std::vector<PointMatch> matches(std::min<std::size_t>(by_ratio.size(), most_shape_matches));
  for (std::size_t k = 0; k < matches.size(); ++k) {
    const Surfel& from = shapes[1].surfels[by_ratio[k].second];
    const Surfel& to = shapes[0].surfels[nearest[by_ratio[k].second].index];
    matches[k] = {to.centre, from.centre, to.normal, from.normal};
  }
  return matches;
}

}  // namespace surefoot::loop
