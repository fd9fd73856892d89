// A vector of floats, as wide as the target has up to 16. Highway includes this once for each target, hence
// the guard.
#if defined(SUREFOOT_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SUREFOOT_LANES_INL
#undef SUREFOOT_LANES_INL
#else
#define SUREFOOT_LANES_INL
#endif

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace surefoot::cpu::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using FloatTag = hn::CappedTag<float, 16>;
using IntTag = hn::RebindToSigned<FloatTag>;
using Lanes = hn::Vec<FloatTag>;
using IntLanes = hn::Vec<IntTag>;
constexpr int packet_lanes = static_cast<int>(hn::MaxLanes(FloatTag()));

HWY_INLINE Lanes splat(float value) { return hn::Set(FloatTag(), value); }
HWY_INLINE Lanes load(const float* values) { return hn::LoadU(FloatTag(), values); }
HWY_INLINE void store(Lanes values, float* to) { hn::StoreU(values, FloatTag(), to); }
HWY_INLINE float total(Lanes values) { return hn::GetLane(hn::SumOfLanes(FloatTag(), values)); }

/// The least whole number of vectors that holds `count` floats, in floats.
constexpr int padded(int count) { return (count + packet_lanes - 1) / packet_lanes * packet_lanes; }

}  // namespace surefoot::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
