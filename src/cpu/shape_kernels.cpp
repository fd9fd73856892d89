#include "cpu/shape_kernels.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/shape_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "cpu/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace surefoot::cpu::HWY_NAMESPACE {

using Columns = std::array<std::vector<float>, 6>;
using PaddedHistogram = std::array<float, padded(3 * angle_bins)>;

/// One point's later neighbours, packed.
struct Neighbourhood {
  explicit Neighbourhood(std::size_t most) : index(most + packet_lanes), weight(index.size()) {
    values.fill(weight);
    bins.fill(index);
  }

  int count = 0;
  std::vector<std::int32_t> index;
  std::vector<float> weight;
  Columns values;  ///< Offsets from the point, and normals.
  std::array<std::vector<std::int32_t>, 3> bins;
};

/// For each byte, the positions of its set bits. Highway's Compress copies such a table on every call.
constexpr auto set_bits = [] {
  std::array<std::array<std::int32_t, 8>, 256> table{};
  for (unsigned byte = 0; byte < table.size(); ++byte) {
    for (int bit = 0, count = 0; bit < 8; ++bit) {
      if ((byte >> bit & 1U) != 0) table[byte][count++] = bit;
    }
  }
  return table;
}();

void find_later_neighbours(const Columns& columns, int first, int end, float radius, Neighbourhood& near) {
  const hn::CappedTag<float, 8> d;
  const hn::RebindToSigned<decltype(d)> di;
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
    const auto within = hn::Lt(squared, hn::Set(d, radius * radius));
    std::uint8_t bits[8];
    hn::StoreMaskBits(d, within, bits);
    hn::StoreU(hn::Add(hn::LoadU(di, set_bits[bits[0]].data()), hn::Set(di, at)), di, index + count);
    count += static_cast<int>(hn::CountTrue(d, within));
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
  const Lanes tiny = splat(1e-6F);
  const Lanes a[] = {splat(normal[0]), splat(normal[1]), splat(normal[2])};
  for (int at = 0; at < near.count; at += packet_lanes) {
    Lanes line[3];
    Lanes b[3];
    Lanes squared = splat(1e-8F * radius * radius);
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
    std::array<int, 3 * angle_bins> counts{};
    for (int k = 0; k < near.count; ++k) {
      for (const std::vector<std::int32_t>& bins : near.bins) {
        ++counts[bins[k]];
        ++own[near.index[k]][bins[k]];
      }
    }
    // No later pair includes this point.
    for (int bin = 0; bin < 3 * angle_bins; ++bin) own[first][bin] += static_cast<float>(counts[bin]);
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
    for (int bin = 0; bin < 3 * angle_bins; ++bin)
      histograms[first][bin] = (own[first][bin] + share * sum[bin]) / 2;
  }
  return histograms;
}

}  // namespace surefoot::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace surefoot::cpu {

HWY_EXPORT(describe);

std::vector<ShapeHistogram> shape_histograms(std::array<std::vector<float>, 6> columns, int axis,
                                             float radius) {
  return HWY_DYNAMIC_DISPATCH(describe)(std::move(columns), axis, radius);
}

}  // namespace surefoot::cpu
#endif
