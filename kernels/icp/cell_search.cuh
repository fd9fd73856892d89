#pragma once

#include "kernels/icp/kernels.hpp"

// Exact neighbour searches on a sorted grid. A search looks at the 27 cubes around its point, and doubles
// their side until they cover the distance that it still needs.

namespace surefoot::cuda {

/// Puts two zeros above each bit.
__device__ inline CellKey spread_bits(CellKey bits) {
  bits = (bits | bits << 32U) & 0x001f00000000ffffU;
  bits = (bits | bits << 16U) & 0x001f0000ff0000ffU;
  bits = (bits | bits << 8U) & 0x100f00f00f00f00fU;
  bits = (bits | bits << 4U) & 0x10c30c30c30c30c3U;
  return (bits | bits << 2U) & 0x1249249249249249U;
}

__device__ inline CellKey cell_key(int x, int y, int z) {
  return spread_bits(x) | spread_bits(y) << 1U | spread_bits(z) << 2U;
}

__device__ inline int first_not_below(const LevelView& level, CellKey key) {
  int first = 0;
  for (int count = level.size; count > 0;) {
    const int half = count / 2;
    const bool below = level.keys[first + half] < key;
    first += below ? half + 1 : 0;
    count = below ? count - half - 1 : half;
  }
  return first;
}

/// Rounded the same way wherever it is inlined, so that a second pass finds the same neighbours.
__device__ inline float squared_length(float3 v) {
  return __fmaf_rn(v.z, v.z, __fmaf_rn(v.y, v.y, __fmul_rn(v.x, v.x)));
}

/// A point's cube along one axis.
struct CubeAxis {
  __device__ CubeAxis(float at, int shift) {
    // A point outside the grid is at least as far from every cell as its projection onto it.
    const float inside = fminf(fmaxf(at, -icp::cell_range), icp::cell_range - 1);
    cube = (static_cast<int>(floorf(inside)) + icp::cell_range) >> shift;
    below = inside - static_cast<float>((cube << shift) - icp::cell_range);
    above = static_cast<float>(1 << shift) - below;
  }

  /// To the cube `step` away.
  [[nodiscard]] __device__ float gap(int step) const { return step == 0 ? 0 : (step < 0 ? below : above); }

  int cube;
  float below;
  float above;
};

/// Offers `search` the points of each cube that comes within search.bound(), a squared distance, its own cube
/// first. Returns whether the cubes cover that bound.
template <class Search>
__device__ bool visit_cubes(const LevelView& level, float3 from, int shift, Search& search) {
  const CubeAxis x(from.x, shift);
  const CubeAxis y(from.y, shift);
  const CubeAxis z(from.z, shift);
  const unsigned cubes = 1U << (icp::cell_bits - shift);
  for (int k = 0; k < 27; ++k) {
    const int3 step{(k + 1) % 3 - 1, (k / 3 + 1) % 3 - 1, (k / 9 + 1) % 3 - 1};
    if (squared_length({x.gap(step.x), y.gap(step.y), z.gap(step.z)}) > search.bound()) continue;
    const int3 cube{x.cube + step.x, y.cube + step.y, z.cube + step.z};
    if (static_cast<unsigned>(cube.x | cube.y | cube.z) >= cubes) continue;
    const CellKey key = cell_key(cube.x, cube.y, cube.z);
    const CellKey end = (key + 1) << 3 * shift;
    for (int at = first_not_below(level, key << 3 * shift); at < level.size && level.keys[at] < end; ++at) {
      const float4 point = level.points[at];
      search.offer(at, {point.x - from.x, point.y - from.y, point.z - from.z});
    }
  }
  const float margin =
      fminf(fminf(fminf(x.below, x.above), fminf(y.below, y.above)), fminf(z.below, z.above));
  const float covered = static_cast<float>(1 << shift) + margin;
  return cubes <= 2 || search.bound() < covered * covered;
}

}  // namespace surefoot::cuda
