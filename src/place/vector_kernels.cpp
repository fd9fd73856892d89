#include "place/vector_kernels.hpp"

#include <cmath>

#include "core/host_device.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "place/vector_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "math/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace surefoot::simd::HWY_NAMESPACE {

void list_companions(const MatchColumns& columns, int first, float tolerance, float cosine_tolerance,
                     std::vector<std::int32_t>& companions) {
  const ByteTag d;
  const int count = static_cast<int>(columns[0].size()) - place_overrun;
  const float* from[12];
  float own[12];
  for (int k = 0; k < 12; ++k) own[k] = (from[k] = columns[k].data())[first];
  companions.resize(columns[0].size());
  const auto squared = hn::Set(d, 2 * tolerance * tolerance);
  const float min_distance = min_match_separation * tolerance;
  int found = 0;
  for (int at = 0; at < count; at += hn::Lanes(d)) {
    auto here = hn::Zero(d), there = here, cosines = here;
    SUREFOOT_UNROLL
    for (int k = 0; k < 3; ++k) {
      const auto a = hn::Sub(hn::LoadU(d, from[k] + at), hn::Set(d, own[k]));
      const auto b = hn::Sub(hn::LoadU(d, from[6 + k] + at), hn::Set(d, own[6 + k]));
      here = hn::MulAdd(a, a, here);
      there = hn::MulAdd(b, b, there);
      cosines = hn::MulAdd(hn::LoadU(d, from[3 + k] + at), hn::Set(d, own[3 + k]), cosines);
      cosines = hn::NegMulAdd(hn::LoadU(d, from[9 + k] + at), hn::Set(d, own[9 + k]), cosines);
    }
    // |a - b| < t, as (a^2 - b^2)^2 < t^2 (a + b)^2 with (a + b)^2 near 2 (a^2 + b^2), which needs no root.
    const auto gap = hn::Sub(here, there);
    const auto kept = hn::And(hn::Lt(hn::Mul(gap, gap), hn::Mul(squared, hn::Add(here, there))),
                              hn::Gt(here, hn::Set(d, min_distance * min_distance)));
    found += append_positions(hn::And(kept, hn::Lt(hn::Abs(cosines), hn::Set(d, cosine_tolerance))), at,
                              &companions[found]);
  }
  while (found > 0 && companions[found - 1] >= count) --found;
  companions.resize(found);
}

std::vector<std::int32_t> draw_all_discs(std::span<const Disc> discs, const CellRays& rays) {
  // Most discs are three or four cells wide.
  const hn::CappedTag<float, 4> d;
  const hn::RebindToSigned<decltype(d)> di;
  const std::size_t cells = static_cast<std::size_t>(rays.columns) * rays.rows + place_overrun;
  std::vector<float> costs(cells, HUGE_VALF);
  std::vector<std::int32_t> owners(cells, -1);
  for (int index = 0; const auto& [centre, normal, radius, left, right, top, bottom] : discs) {
    const auto offset = hn::Set(d, normal[0] * centre[0] + normal[1] * centre[1] + normal[2] * centre[2]);
    for (int column = left; column < right; column += hn::Lanes(d)) {
      const auto x =
          hn::MulAdd(hn::Iota(d, static_cast<float>(column)), hn::Set(d, rays.step_x), hn::Set(d, rays.x));
      const auto inside = hn::FirstN(d, right - column);
      for (int row = top; row < bottom; ++row) {
        const float y = rays.y + static_cast<float>(row) * rays.step_y;
        const auto slope = hn::MulAdd(x, hn::Set(d, normal[0]), hn::Set(d, normal[1] * y + normal[2]));
        const auto depth = hn::Div(offset, hn::Min(slope, hn::Set(d, -1e-6F)));
        const auto dx = hn::MulSub(depth, x, hn::Set(d, centre[0]));
        const auto dy = hn::MulSub(depth, hn::Set(d, y), hn::Set(d, centre[1]));
        const auto dz = hn::Sub(depth, hn::Set(d, centre[2]));
        const auto off_centre = hn::Sqrt(hn::MulAdd(dx, dx, hn::MulAdd(dy, dy, hn::Mul(dz, dz))));
        const auto cost = hn::MulAdd(hn::Set(d, 2), off_centre, depth);
        const int at = row * rays.columns + column;
        const auto best_cost = hn::LoadU(d, &costs[at]);
        const auto wins =
            hn::And(inside, hn::And(hn::Lt(off_centre, hn::Set(d, radius)), hn::Lt(cost, best_cost)));
        hn::StoreU(hn::IfThenElse(wins, cost, best_cost), d, &costs[at]);
        hn::StoreU(hn::IfThenElse(hn::RebindMask(di, wins), hn::Set(di, index), hn::LoadU(di, &owners[at])),
                   di, &owners[at]);
      }
    }
    ++index;
  }
  return owners;
}

}  // namespace surefoot::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace surefoot::simd {

HWY_EXPORT(list_companions);
HWY_EXPORT(draw_all_discs);

void find_companions(const MatchColumns& columns, int first, float tolerance, float cosine_tolerance,
                     std::vector<std::int32_t>& companions) {
  HWY_DYNAMIC_DISPATCH(list_companions)(columns, first, tolerance, cosine_tolerance, companions);
}

std::vector<std::int32_t> draw_discs(std::span<const Disc> discs, const CellRays& rays) {
  return HWY_DYNAMIC_DISPATCH(draw_all_discs)(discs, rays);
}

}  // namespace surefoot::simd
#endif
