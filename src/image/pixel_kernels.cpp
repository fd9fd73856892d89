#include "image/pixel_kernels.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "core/host_device.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "image/pixel_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "math/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace surefoot::simd::HWY_NAMESPACE {

void mix_channels(const std::uint8_t* HWY_RESTRICT pixels, int count, std::uint8_t first, std::uint8_t middle,
                  std::uint8_t* HWY_RESTRICT to) {
  const std::uint8_t last = 256 - first - middle;
  for (int x = 0; x < count; ++x)
    to[x] = static_cast<std::uint16_t>(first * pixels[3 * x] + middle * pixels[3 * x + 1] +
                                       last * pixels[3 * x + 2] + 128) >>
            8;
}

/// Sums the three products of the doubled gradients over blocks of 4 x 4 pixels, whose first is at (1, top).
void sum_blocks(const GreyView& image, int top, int blocks, int* HWY_RESTRICT columns,
                float* HWY_RESTRICT sums) {
  constexpr int step = CornerMap::step;
  const int width = step * blocks;
  const std::uint8_t* HWY_RESTRICT first = image.row(top) + 1;
  const std::ptrdiff_t stride = image.stride;
  for (int x = 0; x < width; ++x) {
    int xx = 0;
    int xy = 0;
    int yy = 0;
    SUREFOOT_UNROLL
    for (int row = 0; row < step; ++row) {
      const std::uint8_t* pixel = first + row * stride + x;
      const auto across = static_cast<std::int16_t>(pixel[1] - pixel[-1]);
      const auto down = static_cast<std::int16_t>(pixel[stride] - pixel[-stride]);
      xx += across * across;
      xy += across * down;
      yy += down * down;
    }
    columns[x] = xx;
    columns[width + x] = xy;
    columns[2 * width + x] = yy;
  }
  for (int k = 0; k < 3 * blocks; ++k)
    sums[k] =
        static_cast<float>(columns[4 * k] + columns[4 * k + 1] + columns[4 * k + 2] + columns[4 * k + 3]);
}

CornerMap map_corners(const GreyView& image) {
  constexpr int step = CornerMap::step;
  const int blocks = (image.width - 2) / step;
  CornerMap map{blocks - 1, (image.height - 2) / step - 1, {}};
  if (map.columns < 1 || map.rows < 1) return {};
  map.strengths.resize(static_cast<std::size_t>(map.columns) * map.rows);
  std::vector<int> columns(3 * step * blocks);
  std::vector<float> upper(3 * blocks);
  std::vector<float> lower(3 * blocks);
  sum_blocks(image, 1, blocks, columns.data(), lower.data());
  for (int row = 0; row < map.rows; ++row) {
    upper.swap(lower);
    sum_blocks(image, 1 + step * (row + 1), blocks, columns.data(), lower.data());
    for (int k = 0; k < 3 * blocks; ++k) upper[k] += lower[k];
    const float* HWY_RESTRICT sums = upper.data();
    float* HWY_RESTRICT strengths = &map.strengths[row * map.columns];
    for (int x = 0; x < blocks - 1; ++x) {
      const float xx = sums[x] + sums[x + 1];
      const float xy = sums[blocks + x] + sums[blocks + x + 1];
      const float yy = sums[2 * blocks + x] + sums[2 * blocks + x + 1];
      strengths[x] = (xx + yy - std::sqrt((xx - yy) * (xx - yy) + 4 * xy * xy)) / (2 * 4 * 4 * step * step);
    }
  }
  return map;
}

std::vector<TwoNearest> rank_bits(std::span<const Bits256> queries, std::span<const Bits256> candidates) {
  std::vector<TwoNearest> found;
  found.reserve(queries.size());
  for (const Bits256& query : queries) {
    int index = -1;
    int nearest = 257;
    int second = nearest;
    for (int k = 0; k < std::ssize(candidates); ++k) {
      int distance = 0;
      for (int word = 0; word < 4; ++word)
        distance += __builtin_popcountll(query[word] ^ candidates[k][word]);
      if (distance >= second) continue;
      second = std::max(nearest, distance);
      index = distance < nearest ? k : index;
      nearest = std::min(nearest, distance);
    }
    found.push_back({index, static_cast<float>(nearest), static_cast<float>(second)});
  }
  return found;
}

}  // namespace surefoot::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace surefoot::simd {

HWY_EXPORT(map_corners);
HWY_EXPORT(rank_bits);
HWY_EXPORT(mix_channels);

void mix_row(const std::uint8_t* pixels, int count, std::uint8_t first, std::uint8_t middle,
             std::uint8_t* to) {
  HWY_DYNAMIC_DISPATCH(mix_channels)(pixels, count, first, middle, to);
}

CornerMap corner_map(const GreyView& image) { return HWY_DYNAMIC_DISPATCH(map_corners)(image); }

std::vector<TwoNearest> nearest_bits(std::span<const Bits256> queries, std::span<const Bits256> candidates) {
  return HWY_DYNAMIC_DISPATCH(rank_bits)(queries, candidates);
}

}  // namespace surefoot::simd
#endif
