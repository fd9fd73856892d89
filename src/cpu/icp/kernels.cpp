#include "cpu/icp/kernels.hpp"

#include <memory>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/icp/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "cpu/icp/packet_search-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace surefoot::cpu::HWY_NAMESPACE {

constexpr int moment_count = sizeof(icp::Moments) / sizeof(float);

HWY_INLINE void sum_moments(const PointTree& tree, const NeighbourSearch& search, const int* candidates,
                            float (&moments)[moment_count][packet_lanes]) {
  Lanes sums[moment_count];
  for (Lanes& sum : sums) sum = splat(0);
  for (int k = 0; k < search.candidate_count(); ++k) {
    const Lanes3 offset = offset_to(tree, candidates[k], search.from);
    const auto near = hn::Le(dot(offset, offset), search.bound());
    const Lanes parts[] = {hn::IfThenElseZero(near, offset.x), hn::IfThenElseZero(near, offset.y),
                           hn::IfThenElseZero(near, offset.z)};
    sums[0] = hn::Add(sums[0], hn::IfThenElseZero(near, splat(1)));
    SUREFOOT_UNROLL
    for (int a = 0, at = 4; a < 3; ++a) {
      sums[1 + a] = hn::Add(sums[1 + a], parts[a]);
      SUREFOOT_UNROLL
      for (int b = a; b < 3; ++b, ++at) sums[at] = hn::MulAdd(parts[a], parts[b], sums[at]);
    }
  }
  for (int k = 0; k < moment_count; ++k) hn::StoreU(sums[k], FloatTag(), moments[k]);
}

void fit_range(PointTree& tree, int begin, int end) {
  // Left uninitialised, so that only the few pages in use are ever touched.
  const auto candidates = std::make_unique_for_overwrite<int[]>(tree.size + 1);
  const auto missing = [](const icp::Surface& surface) { return surface.tilt > 0; };
  for (int first = begin; first < end; first += packet_lanes) {
    icp::Surface* const surfaces = &tree.surfaces[first];
    if (std::none_of(surfaces, surfaces + packet_lanes, missing)) continue;
    float m[moment_count][packet_lanes];
    sum_moments(tree, NeighbourSearch(tree, first, candidates.get()), candidates.get(), m);
    icp::Surface fitted[packet_lanes];
    for (int k = 0; k < packet_lanes; ++k) {
      fitted[k] = icp::fit_surface(
          {m[0][k], m[1][k], m[2][k], m[3][k], m[4][k], m[5][k], m[6][k], m[7][k], m[8][k], m[9][k]});
    }
    for (int k = 0; k < packet_lanes; ++k) {
      if (missing(surfaces[k])) surfaces[k] = fitted[k];
    }
  }
}

HWY_INLINE Lanes3 rotated(const float* matrix, const Lanes3& v) {
  Lanes rows[3];
  for (int k = 0; k < 3; ++k)
    rows[k] = dot({splat(matrix[3 * k]), splat(matrix[3 * k + 1]), splat(matrix[3 * k + 2])}, v);
  return {rows[0], rows[1], rows[2]};
}

HWY_INLINE Lanes3 scaled(Lanes factor, const Lanes3& v) {
  return {hn::Mul(factor, v.x), hn::Mul(factor, v.y), hn::Mul(factor, v.z)};
}

/// [normal; p x normal]
struct Jacobian {
  HWY_INLINE Jacobian(const Lanes3& p, const Lanes3& n)
      : rows{n.x,
             n.y,
             n.z,
             hn::NegMulAdd(p.z, n.y, hn::Mul(p.y, n.z)),
             hn::NegMulAdd(p.x, n.z, hn::Mul(p.z, n.x)),
             hn::NegMulAdd(p.y, n.x, hn::Mul(p.x, n.y))} {}

  Lanes rows[6];
};

template <int Size>
HWY_INLINE void add_outer(Lanes weight, const Lanes (&vector)[Size], Lanes* sums) {
  for (int a = 0; a < Size; ++a) {
    const Lanes weighted = hn::Mul(weight, vector[a]);
    for (int b = a; b < Size; ++b, ++sums) *sums = hn::MulAdd(weighted, vector[b], *sums);
  }
}

struct MatchedPacket {
  Lanes3 offset;  ///< From the target point to the placed source point.
  Lanes3 target_normal;
  Lanes3 source_normal;  ///< Turned.
  Lanes tilt;
};

template <class Search>
HWY_INLINE MatchedPacket gather(const PointTree& target, const Search& search, Lanes own_tilt) {
  std::int32_t points[packet_lanes];
  hn::StoreU(search.point, IntTag(), points);
  float values[7][packet_lanes];
  for (int lane = 0; lane < packet_lanes; ++lane) {
    const int point = points[lane];
    const icp::Surface& n = target.surfaces[point];
    const float row[] = {
        target.at[0][point], target.at[1][point], target.at[2][point], n.x, n.y, n.z, n.tilt};
    for (int k = 0; k < 7; ++k) values[k][lane] = row[k];
  }
  Lanes v[7];
  for (int k = 0; k < 7; ++k) v[k] = load(values[k]);
  const Lanes3& q = search.from;
  return {{hn::Sub(q.x, v[0]), hn::Sub(q.y, v[1]), hn::Sub(q.z, v[2])},
          {v[3], v[4], v[5]},
          search.normal,
          hn::Add(v[6], own_tilt)};
}

/// `matched` is 1 or 0 in each lane.
HWY_INLINE void add_terms(const icp::Placement<float>& placement, const Lanes3& p, const MatchedPacket& match,
                          Lanes matched, Lanes* sums) {
  namespace sum = icp::sum;
  const Lanes3& n = match.target_normal;
  const Lanes r = hn::Mul(matched, dot(n, match.offset));
  const Lanes planarity =
      hn::Div(matched, hn::MulAdd(match.tilt, splat(1 / icp::half_weight_tilt), splat(1)));
  const Lanes relative = hn::Mul(r, splat(1 / placement.kernel));
  const Lanes excess = hn::MulAdd(relative, relative, splat(1));
  const Lanes w = hn::Div(planarity, placement.student ? excess : hn::Mul(excess, excess));
  const Jacobian j(p, n);
  add_outer(w, j.rows, sums + sum::hessian);
  add_outer(planarity, j.rows, sums + sum::plain_hessian);
  const Lanes weighted_residual = hn::Mul(w, r);
  for (int k = 0; k < 6; ++k)
    sums[sum::gradient + k] = hn::MulAdd(weighted_residual, j.rows[k], sums[sum::gradient + k]);

  // The visible part is (J + K)(J + K)' / 4 - 3 (J - K)(J - K)' / 4.
  const Lanes3& turned = match.source_normal;
  const Lanes3 m = scaled(hn::CopySign(splat(1), dot(n, turned)), turned);
  add_outer(hn::Mul(w, splat(0.25F)),
            Jacobian(p, {hn::Add(n.x, m.x), hn::Add(n.y, m.y), hn::Add(n.z, m.z)}).rows, sums + sum::visible);
  add_outer(hn::Mul(w, splat(-0.75F)),
            Jacobian(p, {hn::Sub(n.x, m.x), hn::Sub(n.y, m.y), hn::Sub(n.z, m.z)}).rows, sums + sum::visible);

  const Lanes place[] = {p.x, p.y, p.z};
  for (int k = 0; k < 3; ++k)
    sums[sum::first_moment + k] = hn::MulAdd(w, place[k], sums[sum::first_moment + k]);
  add_outer(w, place, sums + sum::second_moment);
  sums[sum::weight] = hn::Add(sums[sum::weight], w);
  sums[sum::squared_error] = hn::MulAdd(weighted_residual, r, sums[sum::squared_error]);
  sums[sum::matched] = hn::Add(sums[sum::matched], matched);
  const auto near = hn::Lt(dot(match.offset, match.offset), splat(placement.reach * placement.reach));
  sums[sum::overlapping] = hn::Add(sums[sum::overlapping], hn::IfThenElseZero(near, matched));
}

template <bool ByNormal>
PairSums sum_packets(const PointTree& target, const PointTree& source, const icp::Placement<float>& placement,
                     int begin, int end) {
  const FloatTag d;
  const Lanes gate = splat(placement.gate * placement.gate);
  const float* t = placement.translation;
  Lanes sums[icp::sum::count];
  for (Lanes& sum : sums) sum = splat(0);
  for (int first = begin; first < end; first += packet_lanes) {
    const Lanes3 p = scaled(splat(placement.scale), rotated(placement.rotation, load_packet(source, first)));
    Lanes3 normal;
    Lanes tilt;
    hn::LoadInterleaved4(d, &source.surfaces[first].x, normal.x, normal.y, normal.z, tilt);
    NearestSearch<ByNormal> search{
        {hn::Add(p.x, splat(t[0])), hn::Add(p.y, splat(t[1])), hn::Add(p.z, splat(t[2]))},
        gate,
        hn::Zero(IntTag()),
        rotated(placement.rotation, normal),
        splat(placement.normal_weight)};
    walk(target, &target.root, search);
    const auto matched =
        hn::And(hn::Lt(search.squared_distance, gate), hn::FirstN(d, std::min(end - first, packet_lanes)));
    if (hn::AllFalse(d, matched)) continue;
    add_terms(placement, p, gather(target, search, tilt), hn::IfThenElseZero(matched, splat(1)), sums);
  }
  PairSums totals;
  for (int k = 0; k < icp::sum::count; ++k) totals[k] = hn::GetLane(hn::SumOfLanes(d, sums[k]));
  return totals;
}

PairSums sum_range(const PointTree& target, const PointTree& source, const icp::Placement<float>& placement,
                   int begin, int end) {
  return placement.normal_weight > 0 ? sum_packets<true>(target, source, placement, begin, end)
                                     : sum_packets<false>(target, source, placement, begin, end);
}

}  // namespace surefoot::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace surefoot::cpu {

HWY_EXPORT(fit_range);
HWY_EXPORT(sum_range);

void fit_surfaces(PointTree& tree, int begin, int end) { HWY_DYNAMIC_DISPATCH(fit_range)(tree, begin, end); }

PairSums sum_matches(const PointTree& target, const PointTree& source, const icp::Placement<float>& placement,
                     int begin, int end) {
  return HWY_DYNAMIC_DISPATCH(sum_range)(target, source, placement, begin, end);
}

}  // namespace surefoot::cpu
#endif
