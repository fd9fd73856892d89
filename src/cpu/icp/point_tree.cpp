#include "cpu/icp/point_tree.hpp"

#include <algorithm>
#include <bit>
#include <span>

namespace surefoot::cpu {
namespace {

/// Smaller leaves test fewer points but more boxes, and a box costs as much as about four points.
constexpr int leaf_points = 16;

using Floats = float __attribute__((vector_size(16)));
using Ints = int __attribute__((vector_size(16)));

struct PointSpread {
  Floats low;
  Floats high;
  Floats sum;

  void add(const PointSpread& other) {
    low = other.low < low ? other.low : low;
    high = other.high > high ? other.high : high;
    sum += other.sum;
  }
};

PointSpread spread_of(const IndexedPoint& point) {
  // The index is masked out: as a float it would be subnormal, and slow.
  const auto at = std::bit_cast<Floats>(std::bit_cast<Ints>(point) & Ints{-1, -1, -1, 0});
  return {at, at, at};
}

/// From both ends at once, so that the additions overlap.
PointSpread spread_of(std::span<const IndexedPoint> points) {
  PointSpread front = spread_of(points.front());
  PointSpread back = spread_of(points.back());
  for (std::size_t k = 1; 2 * k < points.size(); ++k) {
    front.add(spread_of(points[k]));
    back.add(spread_of(points[points.size() - 1 - k]));
  }
  front.add(back);
  if (points.size() % 2 == 1) front.sum -= spread_of(points[points.size() / 2]).sum;
  return front;
}

/// Splits at the mean of the longest axis, which needs no selection and no branch that depends on the data.
class TreeBuilder {
 public:
  TreeBuilder(std::vector<IndexedPoint>& points, std::vector<PointTree::Node>& nodes)
      : points_(points), spare_(points.size()), nodes_(&nodes) {}

  PointTree::Branch build(int first, int count) {
    const auto [low, high, sum] = spread_of(points_.subspan(first, count));
    PointTree::Branch branch{{low[0], low[1], low[2]}, first, {high[0], high[1], high[2]}, count};
    if (count <= leaf_points) return branch;
    const Floats extent = high - low;
    int axis = extent[1] > extent[0] ? 1 : 0;
    if (extent[2] > extent[axis]) axis = 2;
    const int below = partition(points_.subspan(first, count), axis, sum[axis] / static_cast<float>(count));
    branch.first = static_cast<int>(nodes_->size());
    branch.count = 0;
    nodes_->emplace_back();
    const PointTree::Node node{build(first, below), build(first + below, count - below)};
    (*nodes_)[branch.first] = node;
    return branch;
  }

 private:
  int partition(std::span<IndexedPoint> points, int axis, float middle) {
    IndexedPoint* below = points.data();
    IndexedPoint* above = spare_.data();
    for (const IndexedPoint& point : points) {
      const int is_below = point.at[axis] < middle ? 1 : 0;
      *below = *above = point;
      below += is_below;
      above += 1 - is_below;
    }
    std::copy(spare_.data(), above, below);
    // Rounding can put the mean outside the points; any split is still a valid one.
    const bool one_sided = below == points.data() || above == spare_.data();
    return static_cast<int>(one_sided ? std::ssize(points) / 2 : below - points.data());
  }

  std::span<IndexedPoint> points_;
  std::vector<IndexedPoint> spare_;
  std::vector<PointTree::Node>* nodes_;
};

}  // namespace

PointTree::PointTree(std::vector<IndexedPoint> points, const std::vector<icp::Surface>& given)
    : size(static_cast<int>(points.size())) {
  if (points.empty()) return;
  nodes.reserve(2 * points.size() / leaf_points);
  root = TreeBuilder(points, nodes).build(0, size);
  for (int k = 0; k < 3; ++k) {
    at[k].resize(size + max_lanes, points.back().at[k]);
    std::ranges::transform(points, at[k].begin(), [k](const IndexedPoint& point) { return point.at[k]; });
  }
  surfaces.resize(size + max_lanes, {0, 0, 0, icp::worst_tilt});
  if (!given.empty()) {
    std::ranges::transform(points, surfaces.begin(),
                           [&](const IndexedPoint& point) { return given[point.index]; });
  }
}

}  // namespace surefoot::cpu
