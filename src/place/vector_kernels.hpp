#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

// Vectorised steps of loop closure. They run on the host with every backend.

namespace surefoot::simd {

/// The arrays of these kernels are padded by this many elements, for whole-vector loads and stores.
inline constexpr int place_overrun = 8;

/// Two matches must lie this many tolerances apart. Closer ones give too inexact a direction for a rotation.
inline constexpr float min_match_separation = 2;

/// For each match: the reference point and its normal, then the source point and its normal.
using MatchColumns = std::array<std::vector<float>, 12>;

/// Lists the matches that are consistent with match `first`: their distance from it is the same in both
/// clouds to within `tolerance`, the cosine between the normals to within `cosine_tolerance`, and they are at
/// least min_match_separation tolerances from it.
void find_companions(const MatchColumns& columns, int first, float tolerance, float cosine_tolerance,
                     std::vector<std::int32_t>& companions);

/// A surfel in a camera's frame, over the cells from (left, top) up to (right, bottom). A ray meets its plane
/// at the depth normal . centre / normal . ray.
struct Disc {
  std::array<float, 3> centre;
  std::array<float, 3> normal;
  float radius;
  int left, right, top, bottom;
};

/// The ray through cell (column, row) is (x + column step_x, y + row step_y, 1).
struct CellRays {
  float x, y, step_x, step_y;
  int columns, rows;
};

/// For each cell, the disc that its ray meets first, or -1. Among the discs of one surface, the ray belongs
/// to the one whose centre is nearest.
std::vector<std::int32_t> draw_discs(std::span<const Disc> discs, const CellRays& rays);

}  // namespace surefoot::simd
