#include "cpu/image_kernels.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "kernels/host_device.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/image_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "cpu/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace surefoot::cpu::HWY_NAMESPACE {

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

/// The best two so far, for a query in each lane.
struct Ranking {
  HWY_INLINE void offer(Lanes distance, int candidate) {
    index = hn::IfThenElse(hn::Lt(distance, nearest), splat(static_cast<float>(candidate)), index);
    second = hn::Min(second, hn::Max(nearest, distance));
    nearest = hn::Min(nearest, distance);
  }

  Lanes index, nearest, second;
};

/// `packed` holds two vectors of queries for each coordinate. Distances lack the query's own squared length.
template <int Count>
HWY_INLINE void rank_candidates(const float* packed, const float* candidates, const float* lengths, int first,
                                int size, Ranking (&rankings)[2]) {
  Lanes sums[Count][2];
  for (int k = 0; k < Count; ++k) sums[k][0] = sums[k][1] = splat(lengths[first + k]);
  const float* rows = candidates + static_cast<std::size_t>(first) * size;
  for (int at = 0; at < size; ++at) {
    const Lanes queries[] = {load(packed + 2 * at * packet_lanes),
                             load(packed + (2 * at + 1) * packet_lanes)};
    SUREFOOT_UNROLL
    for (int k = 0; k < Count; ++k) {
      const Lanes value = splat(rows[k * size + at]);
      sums[k][0] = hn::MulAdd(value, queries[0], sums[k][0]);
      sums[k][1] = hn::MulAdd(value, queries[1], sums[k][1]);
    }
  }
  for (int k = 0; k < Count; ++k) {
    rankings[0].offer(sums[k][0], first + k);
    rankings[1].offer(sums[k][1], first + k);
  }
}

std::vector<TwoNearest> rank_vectors(std::span<const float> queries, std::span<const float> candidates,
                                     int size) {
  constexpr int group = 2 * packet_lanes;
  constexpr int together = 5;
  const auto squared_length = [size](const float* row) {
    return std::inner_product(row, row + size, row, 0.0F);
  };
  const auto count = static_cast<int>(candidates.size() / size);
  std::vector<float> lengths(count);
  for (int k = 0; k < count; ++k) lengths[k] = squared_length(&candidates[k * size]);
  std::vector<TwoNearest> found(queries.size() / size);
  std::vector<float> packed(group * size);
  for (int first = 0; first < std::ssize(found); first += group) {
    const int members = std::min<int>(group, std::ssize(found) - first);
    for (int lane = 0; lane < members; ++lane) {
      for (int at = 0; at < size; ++at) packed[at * group + lane] = -2 * queries[(first + lane) * size + at];
    }
    const Ranking none{splat(-1), splat(HUGE_VALF), splat(HUGE_VALF)};
    Ranking rankings[] = {none, none};
    int next = 0;
    for (; next + together <= count; next += together)
      rank_candidates<together>(packed.data(), candidates.data(), lengths.data(), next, size, rankings);
    for (; next < count; ++next)
      rank_candidates<1>(packed.data(), candidates.data(), lengths.data(), next, size, rankings);
    float values[3][group];
    for (int k = 0; k < 2; ++k) {
      store(rankings[k].index, &values[0][k * packet_lanes]);
      store(rankings[k].nearest, &values[1][k * packet_lanes]);
      store(rankings[k].second, &values[2][k * packet_lanes]);
    }
    for (int lane = 0; lane < members; ++lane) {
      const float own = squared_length(&queries[(first + lane) * size]);
      found[first + lane] = {static_cast<int>(values[0][lane]), std::max(values[1][lane] + own, 0.0F),
                             std::max(values[2][lane] + own, 0.0F)};
    }
  }
  return found;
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

}  // namespace surefoot::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace surefoot::cpu {

HWY_EXPORT(map_corners);
HWY_EXPORT(rank_vectors);
HWY_EXPORT(rank_bits);
HWY_EXPORT(mix_channels);

void mix_row(const std::uint8_t* pixels, int count, std::uint8_t first, std::uint8_t middle,
             std::uint8_t* to) {
  HWY_DYNAMIC_DISPATCH(mix_channels)(pixels, count, first, middle, to);
}

CornerMap corner_map(const GreyView& image) { return HWY_DYNAMIC_DISPATCH(map_corners)(image); }

std::vector<TwoNearest> nearest_vectors(std::span<const float> queries, std::span<const float> candidates,
                                        int size) {
  return HWY_DYNAMIC_DISPATCH(rank_vectors)(queries, candidates, size);
}

std::vector<TwoNearest> nearest_bits(std::span<const Bits256> queries, std::span<const Bits256> candidates) {
  return HWY_DYNAMIC_DISPATCH(rank_bits)(queries, candidates);
}

}  // namespace surefoot::cpu
#endif
