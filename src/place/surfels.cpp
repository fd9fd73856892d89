#include "place/surfels.hpp"

#include <algorithm>
#include <bitset>
#include <memory>

#include "core/random.hpp"
#include "math/statistics.hpp"

namespace surefoot::loop {
namespace {

/// A few points for each of the finest surfels. More averages out more noise, and takes longer.
constexpr std::size_t max_scan_points = 45'000;
/// In median ranges: points within the first choose the voxel, and points beyond the second are dropped as
/// too sparse.
constexpr double dense_range_ratio = 4;
constexpr int max_range_ratio = 10;
/// Beyond any sensor's range, and its square fits a float.
constexpr double max_valid_range = 1e9;

/// About a degree a cell.
constexpr int map_side = 200;

/// Counts by hashing into a bitmap so large that collisions hardly matter.
std::size_t occupied_voxels(const std::vector<Vec3f>& points, double voxel, double reach) {
  constexpr unsigned bits = 18;
  const auto marks = std::make_unique<std::bitset<1U << bits>>();
  const auto scale = static_cast<float>(1 / voxel);
  for (std::size_t k = 0; k < points.size(); k += 2) {
    if (points[k].squaredNorm() > reach * reach) continue;
    const Eigen::Array3i cell = (points[k].array() * scale + icp::cell_range).cast<int>();
    marks->set(
        (cell[0] * 0x9e3779b97f4a7c15U + cell[1] * 0xc2b2ae3d27d4eb4fU + cell[2] * 0x165667b19e3779f9U) >>
        (64 - bits));
  }
  return marks->count();
}

/// The cell of a direction in an octahedral map, which needs no trigonometry. The map has a border of one
/// cell.
int direction_cell(const Vec3f& point) {
  const float scale = 1 / (point.lpNorm<1>() + 1e-20F);
  float u = point.x() * scale;
  float v = point.y() * scale;
  if (point.z() < 0)
    std::tie(u, v) = std::pair(std::copysign(1 - std::abs(v), u), std::copysign(1 - std::abs(u), v));
  const auto index = [](float place) {
    return 1 + static_cast<int>((place + 1) * (0.5F * (map_side - 2.01F)));
  };
  return index(v) * map_side + index(u);
}

}  // namespace

std::vector<Surfel> surfels_of(const BackendCloud& cloud, double voxel) {
  std::vector<Surfel> surfels;
  surfels.reserve(cloud.sizes[0]);
  for (const auto& [at, surface] : cloud.filtered_points()) {
    const Vec3f centre = static_cast<float>(voxel) * Vec3f(at.data());
    const Vec3f normal(surface.x, surface.y, surface.z);
    surfels.push_back(
        {centre, normal.dot(centre) > 0 ? -normal : normal, surface.tilt < icp::half_weight_tilt});
  }
  return surfels;
}

Scan::Scan(const RawVectors& vectors) {
  // One at random from each run, because a fixed step would pick whole rings of a LiDAR.
  const std::size_t step = vectors.count / max_scan_points + 1;
  Random random(1);
  points.reserve(vectors.count / step);
  for (std::size_t first = 0; first + step <= vectors.count; first += step) {
    // The processor's own prefetcher cannot follow the random steps.
    constexpr std::size_t runs_ahead = 32;
    __builtin_prefetch(vectors.data +
                       std::min(first + runs_ahead * step, vectors.count - 1) * vectors.stride);
    const auto [x, y, z] = vectors[first + ((random.bits() >> 32U) * step >> 32U)];
    const double size = std::abs(x) + std::abs(y) + std::abs(z);
    if (size > 1 / max_valid_range && size < max_valid_range)
      points.emplace_back(static_cast<float>(x), static_cast<float>(y), static_cast<float>(z));
  }
  if (points.empty()) return;
  std::vector<double> ranges;
  for (std::size_t k = 0; k < points.size(); k += (points.size() / 2000) | 1U)
    ranges.push_back(points[k].norm());
  range = median(ranges);
  const double limit = std::pow(max_range_ratio * range, 2);
  std::erase_if(points, [limit](const Vec3f& point) { return point.squaredNorm() > limit; });
}

double Scan::coarse_voxel() const {
  const double wanted = std::min(2000.0, static_cast<double>(points.size()) / 10 + 1);
  double voxel = range / 20;
  // The number of occupied voxels falls with about the square of their size, and more slowly where points are
  // sparse.
  for (int round = 0; round < 3; ++round)
    voxel = std::max(
        range / 1000,
        voxel *
            std::pow(static_cast<double>(occupied_voxels(points, voxel, dense_range_ratio * range)) / wanted,
                     0.6));
  return voxel;
}

RangeMap::RangeMap(const std::vector<Vec3f>& points) : cells_(map_side * map_side) {
  for (const Vec3f& point : points) {
    Cell& cell = cells_[direction_cell(point)];
    const float range = point.norm();
    cell = {std::min(cell.nearest, range), std::max(cell.furthest, range)};
  }
}

RangeMap::Sight RangeMap::classify(const Vec3f& point, float tolerance) const {
  const int at = direction_cell(point);
  const float range = point.norm();
  const Cell& cell = cells_[at];
  if (cell.furthest == 0 || range > cell.furthest + tolerance) return Sight::unseen;
  // At a depth edge, a range between the nearest and the furthest return does not count as on the surface.
  if (std::min(std::abs(range - cell.nearest), std::abs(range - cell.furthest)) < tolerance)
    return Sight::on_surface;
  for (const int row : {at - map_side, at, at + map_side}) {
    for (int k = row - 1; k <= row + 1; ++k) {
      if (range > cells_[k].nearest - tolerance) return Sight::unseen;
    }
  }
  return Sight::in_free_space;
}

}  // namespace surefoot::loop
