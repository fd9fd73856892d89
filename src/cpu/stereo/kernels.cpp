#include "cpu/stereo/kernels.hpp"

#include <hwy/aligned_allocator.h>

#include <algorithm>
#include <new>

#include "kernels/stereo/math.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cpu/stereo/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "math/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace surefoot::cpu::HWY_NAMESPACE {

using namespace simd::HWY_NAMESPACE;

/// A match in each lane, with the arithmetic of a float.
struct Real {
  Real() = default;
  HWY_INLINE Real(float value) : lanes(splat(value)) {}
  HWY_INLINE explicit Real(Lanes values) : lanes(values) {}

  Lanes lanes;
};

HWY_INLINE Real operator+(Real a, Real b) { return Real(hn::Add(a.lanes, b.lanes)); }
HWY_INLINE Real operator-(Real a, Real b) { return Real(hn::Sub(a.lanes, b.lanes)); }
HWY_INLINE Real operator*(Real a, Real b) { return Real(hn::Mul(a.lanes, b.lanes)); }
HWY_INLINE Real operator/(Real a, Real b) { return Real(hn::Div(a.lanes, b.lanes)); }
HWY_INLINE void operator+=(Real& a, Real b) { a = a + b; }
HWY_INLINE Real fetch(const float* place) { return Real(load(place)); }
HWY_INLINE void put(Real value, float* place) { store(value.lanes, place); }
HWY_INLINE Real larger(Real a, Real b) { return Real(hn::Max(a.lanes, b.lanes)); }
HWY_INLINE Real smaller(Real a, Real b) { return Real(hn::Min(a.lanes, b.lanes)); }
HWY_INLINE Real where_above(Real a, Real b, Real value) {
  return Real(hn::IfThenElseZero(hn::Gt(a.lanes, b.lanes), value.lanes));
}

#include "kernels/stereo/fit-inl.hpp"
#include "kernels/stereo/split-inl.hpp"

struct SingleThreadTeam {
  static constexpr int rank() { return 0; }
  static constexpr int size() { return 1; }
  static void sync() {}

  template <class Pass>
  static void sweep(const Pass& pass, int pitch, double* totals) {
    sweep_for<0, Pass::sums>(pass, pitch, totals);
  }

  /// In thirds, whose sums fit the registers.
  static void sweep(const GramPass& pass, int pitch, double* totals) {
    constexpr int third = GramPass::sums / 3;
    sweep_for<0, third>(pass, pitch, totals);
    sweep_for<third, 2 * third>(pass, pitch, totals);
    sweep_for<2 * third, GramPass::sums>(pass, pitch, totals);
  }

  /// The compiler drops the work for the other sums.
  template <int Begin, int End, class Pass>
  HWY_NOINLINE static void sweep_for(const Pass pass, int pitch, double* totals) {
    // A float sum of this many terms loses a digit at most.
    constexpr int stretch = 256 * packet_lanes;
    std::fill(totals + Begin, totals + End, 0);
    for (int first = 0; first < pitch; first += stretch) {
      Real sums[Pass::sums + 1];
      SUREFOOT_UNROLL
      for (Real& sum : sums) sum = 0.0F;
      const int end = std::min(first + stretch, pitch);
      for (int column = first; column < end; column += packet_lanes) pass(column, sums);
      SUREFOOT_UNROLL
      for (int k = Begin; k < End; ++k) totals[k] += total(sums[k].lanes);
    }
  }
};

void split_arrays(const stereo::SplitArrays& arrays, const stereo::SplitPlan& plan, stereo::SplitSums& sums) {
  stereo::SplitState state{};
  split_frame(SingleThreadTeam(), arrays, plan, state, sums);
}

stereo::Fit fit_job(const FitJob& job) {
  stereo::FitState state{};
  fit_frame(SingleThreadTeam(), {job.points, job.weights, job.residuals, stereo::pitch_of(job.count)},
            job.start, job.schedule, state);
  return state.fit;
}

}  // namespace surefoot::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace surefoot::cpu {

HWY_EXPORT(split_arrays);
HWY_EXPORT(fit_job);

Split split_matches(const SplitJob& job, const SplitBatch& batch) {
  const int pitch = stereo::pitch_of(job.count);
  const auto work = hwy::AllocateAligned<float>(std::size_t{stereo::split_work_rows} * pitch);
  if (!work) throw std::bad_alloc();
  stereo::SplitSums sums{};
  std::vector<float> rows(static_cast<std::size_t>(batch.rows()) * pitch);
  HWY_DYNAMIC_DISPATCH(split_arrays)({job.w, work.get(), rows.data(), batch.rows(), job.count, pitch},
                                     batch.plan, sums);
  return {std::move(rows), static_cast<float>(sums.threshold), gamma_of(sums)};
}

stereo::Fit fit_motion(const FitJob& job) { return HWY_DYNAMIC_DISPATCH(fit_job)(job); }

}  // namespace surefoot::cpu
#endif
