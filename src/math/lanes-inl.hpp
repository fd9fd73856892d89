// A vector of floats, as wide as the target has up to 16. Highway includes this once for each target, hence
// the guard.
#if defined(SUREFOOT_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef SUREFOOT_LANES_INL
#undef SUREFOOT_LANES_INL
#else
#define SUREFOOT_LANES_INL
#endif

#include <hwy/highway.h>

#include <array>
#include <cstdint>

HWY_BEFORE_NAMESPACE();
namespace surefoot::simd::HWY_NAMESPACE {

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

/// `count` rounded up to a multiple of the vector width.
constexpr int padded(int count) { return (count + packet_lanes - 1) / packet_lanes * packet_lanes; }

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

/// At most eight lanes, so that a mask is one byte.
using ByteTag = hn::CappedTag<float, 8>;

/// Writes `first` plus the position of each set lane, and returns how many there are. A whole vector must
/// fit.
HWY_INLINE int append_positions(hn::Mask<ByteTag> mask, int first, std::int32_t* to) {
  const hn::RebindToSigned<ByteTag> di;
  std::uint8_t bits[8];
  hn::StoreMaskBits(ByteTag(), mask, bits);
  hn::StoreU(hn::Add(hn::LoadU(di, set_bits[bits[0]].data()), hn::Set(di, first)), di, to);
  return static_cast<int>(hn::CountTrue(ByteTag(), mask));
}

}  // namespace surefoot::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
