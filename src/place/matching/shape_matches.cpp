#include "place/matching/shape_matches.hpp"

#include <algorithm>

namespace surefoot::loop {
namespace {

/// The descriptor's radius, in coarse voxels. Larger is more distinctive, but needs more overlap.
constexpr int shape_radius = 5;
/// Matching is quadratic in the first, and find_consensus() in the second. Larger values find more correct
/// matches.
constexpr int max_shapes = 1400;
constexpr int max_shape_matches = 1000;

struct Shapes {
  std::vector<Surfel> surfels;
  std::vector<float> descriptors;
};

/// Leaves the surfels in the cloud's order.
ShapeCloud shape_cloud(std::vector<Surfel>& surfels) {
  std::erase_if(surfels, [](const Surfel& surfel) { return surfel.normal.isZero(0); });
  ShapeCloud cloud;
  if (surfels.empty()) return cloud;
  Eigen::AlignedBox3f box;
  for (const Surfel& surfel : surfels) box.extend(surfel.centre);
  box.sizes().maxCoeff(&cloud.axis);
  std::ranges::stable_sort(surfels, {}, [&](const Surfel& surfel) { return surfel.centre[cloud.axis]; });
  for (const Surfel& surfel : surfels) {
    for (int k = 0; k < 3; ++k) {
      cloud.columns[k].push_back(surfel.centre[k]);
      cloud.columns[3 + k].push_back(surfel.normal[k]);
    }
  }
  return cloud;
}

Shapes distinctive_shapes(const std::vector<Surfel>& surfels, const ShapeHistograms& histograms) {
  // A plane fills the middle bins. Planes have the same descriptor everywhere, so their matches reflect only
  // the scan pattern.
  constexpr int middle = angle_bins / 2;
  std::vector<std::pair<float, int>> by_flatness;
  for (int k = 0; const ShapeHistogram& bins : histograms) {
    const float flatness = bins[middle] + bins[middle + angle_bins] + bins[middle + 2 * angle_bins];
    if (flatness > 0) by_flatness.emplace_back(flatness, k);
    ++k;
  }
  std::ranges::sort(by_flatness);
  by_flatness.resize(std::min<std::size_t>(by_flatness.size(), max_shapes));
  Shapes shapes;
  for (const auto& [flatness, k] : by_flatness) {
    shapes.surfels.push_back(surfels[k]);
    // The square root gives the Hellinger distance, in which the largest bins do not dominate.
    for (const float bin : histograms[k]) shapes.descriptors.push_back(std::sqrt(bin));
  }
  return shapes;
}

}  // namespace

std::vector<PointMatch> match_shapes(const VisitPair& pair) {
  std::array surfels{pair.reference.coarse_surfels, pair.source.coarse_surfels};
  const std::vector<ShapeHistograms> histograms =
      pair.paths.shape->describe(std::array{shape_cloud(surfels[0]), shape_cloud(surfels[1])},
                                 static_cast<float>(shape_radius * pair.coarse_voxel));
  const std::array shapes{distinctive_shapes(surfels[0], histograms[0]),
                          distinctive_shapes(surfels[1], histograms[1])};
  const std::vector<TwoNearest> nearest =
      pair.paths.shape->nearest({shapes[1].descriptors, shapes[0].descriptors, shape_bins});
  std::vector<std::pair<float, int>> by_ratio;
  for (int k = 0; k < std::ssize(nearest); ++k) {
    if (nearest[k].index >= 0) by_ratio.emplace_back(nearest[k].nearest / (nearest[k].second + 1e-6F), k);
  }
  std::ranges::sort(by_ratio);
  std::vector<PointMatch> matches(std::min<std::size_t>(by_ratio.size(), max_shape_matches));
  for (std::size_t k = 0; k < matches.size(); ++k) {
    const Surfel& from = shapes[1].surfels[by_ratio[k].second];
    const Surfel& to = shapes[0].surfels[nearest[by_ratio[k].second].index];
    matches[k] = {to.centre, from.centre, to.normal, from.normal};
  }
  return matches;
}

}  // namespace surefoot::loop
