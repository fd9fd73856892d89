#include "cpu/shape/kernels.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/host_device.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/shape/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "math/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace surefoot::cpu::HWY_NAMESPACE {

using namespace simd::HWY_NAMESPACE;

using Columns = std::array<std::vector<float>, 6>;
using PaddedHistogram = std::array<float, padded(shape_bins)>;

/// One point's later neighbours, packed.
struct Neighbourhood {
  explicit Neighbourhood(std::size_t capacity) : index(capacity + packet_lanes), weight(index.size()) {
    values.fill(weight);
    bins.fill(index);
  }

  int count = 0;
  std::vector<std::int32_t> index;
  std::vector<float> weight;
  Columns values;  ///< Offsets from the point, and normals.
  std::array<std::vector<std::int32_t>, 3> bins;
};

void find_later_neighbours(const Columns& columns, int first, int end, float radius, Neighbourhood& near) {
  const ByteTag d;
  const float* from[6];
  for (int k = 0; k < 6; ++k) from[k] = columns[k].data();
  const float centre[] = {from[0][first], from[1][first], from[2][first]};
  std::int32_t* const index = near.index.data();
  int count = 0;
  for (int at = first + 1; at < end; at += hn::Lanes(d)) {
    auto squared = hn::Zero(d);
    for (int k = 0; k < 3; ++k) {
      const auto offset = hn::Sub(hn::LoadU(d, from[k] + at), hn::Set(d, centre[k]));
      squared = hn::MulAdd(offset, offset, squared);
    }
    count += append_positions(hn::Lt(squared, hn::Set(d, radius * radius)), at, index + count);
  }
  while (count > 0 && index[count - 1] >= end) --count;
  for (int k = 0; k < 6; ++k) {
    float* HWY_RESTRICT to = near.values[k].data();
    const float origin = k < 3 ? centre[k] : 0;
    for (int n = 0; n < count; ++n) to[n] = from[k][index[n]] - origin;
  }
  near.count = count;
}

/// The three angles between the point, whose normal is a, and each neighbour. They are the same from either
/// end.
void bin_angles(const float (&normal)[3], float radius, Neighbourhood& near) {
  const Lanes one = splat(1);
  const Lanes tiny = splat(squared_sine_epsilon);
  const Lanes a[] = {splat(normal[0]), splat(normal[1]), splat(normal[2])};
  for (int at = 0; at < near.count; at += packet_lanes) {
    Lanes line[3];
    Lanes b[3];
    Lanes squared = splat(squared_distance_epsilon * radius * radius);
    for (int k = 0; k < 3; ++k) {
      line[k] = load(&near.values[k][at]);
      b[k] = load(&near.values[3 + k][at]);
      squared = hn::MulAdd(line[k], line[k], squared);
    }
    const Lanes weight = hn::Div(one, hn::Sqrt(squared));
    Lanes from_a = splat(0), from_b = from_a, cosine = from_a, volume = from_a;
    for (Lanes& part : line) part = hn::Mul(part, weight);
    for (int k = 0; k < 3; ++k) {
      from_a = hn::MulAdd(a[k], line[k], from_a);
      from_b = hn::NegMulAdd(b[k], line[k], from_b);
      cosine = hn::MulAdd(a[k], b[k], cosine);
      volume = hn::MulAdd(
          hn::MulSub(line[(k + 1) % 3], a[(k + 2) % 3], hn::Mul(line[(k + 2) % 3], a[(k + 1) % 3])), b[k],
          volume);
    }
    const auto a_leads = hn::Ge(hn::Abs(from_a), hn::Abs(from_b));
    const Lanes lead = hn::IfThenElse(a_leads, from_a, from_b);
    const Lanes scale = hn::Div(one, hn::Sqrt(hn::Max(hn::NegMulAdd(lead, lead, one), tiny)));
    const Lanes bend = hn::Mul(scale, hn::NegMulSub(lead, cosine, hn::IfThenElse(a_leads, from_b, from_a)));
    // It rises with atan2(bend, cosine), from -1 to 1.
    const Lanes level = hn::Div(cosine, hn::Add(hn::Add(hn::Abs(cosine), hn::Abs(bend)), tiny));
    const Lanes angles[] = {lead, hn::Mul(scale, volume),
                            hn::CopySign(hn::NegMulAdd(splat(0.5F), level, splat(0.5F)), bend)};
    for (int k = 0; k < 3; ++k) {
      const Lanes bin = hn::Min(hn::Max(hn::Mul(hn::Add(angles[k], one), splat(0.5F * angle_bins)), splat(0)),
                                splat(angle_bins - 1));
      hn::StoreU(hn::Add(hn::ConvertTo(IntTag(), bin), hn::Set(IntTag(), k * angle_bins)), IntTag(),
                 &near.bins[k][at]);
    }
    store(weight, &near.weight[at]);
  }
}

HWY_INLINE void add_scaled(float factor, const PaddedHistogram& from, PaddedHistogram& to) {
  for (std::size_t k = 0; k < to.size(); k += packet_lanes)
    store(hn::MulAdd(splat(factor), load(&from[k]), load(&to[k])), &to[k]);
}

HWY_INLINE float first_angle_total(const PaddedHistogram& histogram) {
  return std::accumulate(histogram.begin(), histogram.begin() + angle_bins, 1e-30F);
}

std::vector<ShapeHistogram> describe(Columns columns, int axis, float radius) {
  const auto count = static_cast<int>(columns[0].size());
  for (std::vector<float>& column : columns) column.resize(count + packet_lanes);
  std::vector<PaddedHistogram> own(count);
  std::vector<std::int32_t> others;
  std::vector<float> weights;
  std::vector<std::size_t> ends(count);
  Neighbourhood near(count);
  for (int first = 0, end = 0; first < count; ++first) {
    while (end < count && columns[axis][end] <= columns[axis][first] + radius) ++end;
    find_later_neighbours(columns, first, end, radius, near);
    bin_angles({columns[3][first], columns[4][first], columns[5][first]}, radius, near);
    std::array<int, shape_bins> counts{};
    for (int k = 0; k < near.count; ++k) {
      for (const std::vector<std::int32_t>& bins : near.bins) {
        ++counts[bins[k]];
        ++own[near.index[k]][bins[k]];
      }
    }
    // No later pair includes this point.
    for (int bin = 0; bin < shape_bins; ++bin) own[first][bin] += static_cast<float>(counts[bin]);
    const float share = 1 / first_angle_total(own[first]);
    for (float& bin : own[first]) bin *= share;
    others.insert(others.end(), near.index.begin(), near.index.begin() + near.count);
    weights.insert(weights.end(), near.weight.begin(), near.weight.begin() + near.count);
    ends[first] = others.size();
  }

  std::vector<PaddedHistogram> around(count);
  std::vector<ShapeHistogram> histograms(count);
  for (std::size_t first = 0, pair = 0; first < ends.size(); ++first) {
    PaddedHistogram sum = around[first];
    for (; pair < ends[first]; ++pair) {
      add_scaled(weights[pair], own[others[pair]], sum);
      add_scaled(weights[pair], own[first], around[others[pair]]);
    }
    const float share = 1 / first_angle_total(sum);
    for (int bin = 0; bin < shape_bins; ++bin)
      histograms[first][bin] = (own[first][bin] + share * sum[bin]) / 2;
  }
  return histograms;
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

}  // namespace surefoot::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace surefoot::cpu {

HWY_EXPORT(describe);
HWY_EXPORT(rank_vectors);

ShapeHistograms shape_histograms(const ShapeCloud& cloud, float radius) {
  return HWY_DYNAMIC_DISPATCH(describe)(cloud.columns, cloud.axis, radius);
}

std::vector<TwoNearest> nearest_vectors(const VectorSearch& search) {
  return HWY_DYNAMIC_DISPATCH(rank_vectors)(search.queries, search.candidates, search.size);
}

}  // namespace surefoot::cpu
#endif
