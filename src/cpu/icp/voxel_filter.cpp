#include "cpu/icp/voxel_filter.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>

namespace surefoot::cpu {
namespace {

using VoxelKey = std::uint64_t;

/// The points of each occupied cell, summed. The hash table holds only positions, so it stays in the cache.
class CellSums {
 public:
  struct Cell {
    VoxelKey key;
    std::array<double, 3> sum;
    double count;
  };

  explicit CellSums(std::size_t expected) {
    cells_.reserve(expected);
    rehash(std::bit_ceil(slots_per_cell * expected + 16));
  }

  /// Returns the cell's position.
  [[gnu::always_inline]] int add(VoxelKey key, const std::array<double, 3>& at) {
    std::size_t slot = first_slot(key);
    for (; slots_[slot] >= 0; slot = (slot + 1) & (slots_.size() - 1)) {
      Cell& cell = cells_[slots_[slot]];
      if (cell.key != key) continue;
      for (int k = 0; k < 3; ++k) cell.sum[k] += at[k];
      ++cell.count;
      return slots_[slot];
    }
    const int position = slots_[slot] = static_cast<int>(cells_.size());
    cells_.push_back({key, at, 1});
    if (slots_per_cell * cells_.size() > slots_.size()) rehash(4 * slots_.size());
    return position;
  }

  void prefetch(VoxelKey key) const { __builtin_prefetch(&slots_[first_slot(key)]); }

  [[nodiscard]] const std::vector<Cell>& cells() const { return cells_; }

  [[nodiscard]] std::vector<IndexedPoint> means() const {
    std::vector<IndexedPoint> points(cells_.size());
    for (int index = 0; index < std::ssize(cells_); ++index) {
      const double share = 1 / cells_[index].count;
      for (int k = 0; k < 3; ++k) points[index].at[k] = static_cast<float>(share * cells_[index].sum[k]);
      points[index].index = index;
    }
    return points;
  }

 private:
  /// Every collision is a mispredicted branch, so the table is kept nearly empty.
  static constexpr std::size_t slots_per_cell = 4;

  [[nodiscard]] std::size_t first_slot(VoxelKey key) const { return key * 0x9e3779b97f4a7c15U >> shift_; }

  void rehash(std::size_t size) {
    slots_.assign(size, -1);
    shift_ = 64 - std::countr_zero(size);
    for (int position = 0; position < std::ssize(cells_); ++position) {
      std::size_t slot = first_slot(cells_[position].key);
      while (slots_[slot] >= 0) slot = (slot + 1) & (size - 1);
      slots_[slot] = position;
    }
  }

  std::vector<Cell> cells_;
  std::vector<int> slots_;
  int shift_ = 0;
};

constexpr VoxelKey pack_cell(VoxelKey x, VoxelKey y, VoxelKey z) {
  return (x << icp::cell_bits | y) << icp::cell_bits | z;
}

std::vector<IndexedPoint> coarsen(const CellSums& fine, const std::vector<IndexedPoint>& points) {
  constexpr VoxelKey within = (1U << icp::coarse_bits) - 1;
  CellSums coarse(points.size() / 3);
  for (const auto& [at, index] : points) {
    coarse.add(fine.cells()[index].key & ~pack_cell(within, within, within), {at[0], at[1], at[2]});
  }
  return coarse.means();
}

}  // namespace

FilteredLevels filter_voxels(const CloudRequest& request) {
  // Scans keep a voxel for every few points; small clouds are often filtered already.
  constexpr std::size_t small_cloud = 1 << 15;
  const RawVectors points = request.points;
  const icp::Grid grid = request.grid;
  FilteredLevels filtered;
  CellSums sums(std::max(points.count / 8, std::min(points.count, small_cloud - 8)));
  std::vector<std::array<float, 3>> normals;
  // Placing a run of points first keeps that arithmetic, and the table's cache misses, out of the way of the
  // branches that follow, which cannot be predicted.
  struct Placed {
    std::array<double, 3> at;
    VoxelKey key;
    std::size_t index;
  };
  std::array<Placed, 128> run;
  for (std::size_t first = 0; first < points.count; first += run.size()) {
    Placed* end = run.data();
    for (std::size_t index = first; index < std::min(points.count, first + run.size()); ++index) {
      std::array<double, 3> at;
      if (const auto kind = icp::locate(grid, points[index].data(), at.data());
          kind != icp::PointKind::usable) {
        if (kind == icp::PointKind::invalid) {
          ++filtered.invalid;
        } else {
          ++filtered.out_of_range;
        }
        continue;
      }
      *end = {at, pack_cell(icp::cell_of(at[0]), icp::cell_of(at[1]), icp::cell_of(at[2])), index};
      sums.prefetch(end++->key);
    }
    for (const Placed* point = run.data(); point < end; ++point) {
      const int cell = sums.add(point->key, point->at);
      if (request.normals.count == 0) continue;
      normals.resize(sums.cells().size());
      icp::add_normal(request.normals[point->index].data(), normals[cell].data());
    }
  }
  filtered.points[0] = sums.means();
  filtered.points[1] = coarsen(sums, filtered.points[0]);
  filtered.given.reserve(normals.size());
  for (const auto& total : normals) filtered.given.push_back(icp::given_surface(total.data()));
  return filtered;
}

}  // namespace surefoot::cpu
