#include <vector>

#include "bench/inside/inside.hpp"
#include "core/host_device.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bench/inside/limits.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "math/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace surefoot::cpu::HWY_NAMESPACE {

using namespace simd::HWY_NAMESPACE;

/// Returns the operations done. Twelve independent chains keep two multiply-add units full.
double multiply_and_add(int rounds, float* seed) {
  constexpr int chains = 12;
  const Lanes factor = splat(*seed);
  Lanes sums[chains];
  for (int k = 0; k < chains; ++k) sums[k] = splat(static_cast<float>(k));
  for (int round = 0; round < rounds; ++round) {
    SUREFOOT_UNROLL
    for (Lanes& sum : sums) sum = hn::MulAdd(sum, factor, factor);
  }
  for (const Lanes& sum : sums) *seed += total(sum);
  return 2.0 * chains * packet_lanes * rounds;
}

void add_arrays(const float* from, float* to, std::size_t count) {
  for (std::size_t k = 0; k < count; k += packet_lanes) store(hn::Add(load(from + k), load(to + k)), to + k);
}

}  // namespace surefoot::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace surefoot::cpu {
HWY_EXPORT(multiply_and_add);
HWY_EXPORT(add_arrays);

double operations_of(int rounds) {
  float seed = 0.5F;
  return HWY_DYNAMIC_DISPATCH(multiply_and_add)(rounds, &seed);
}

void stream(const std::vector<float>& from, std::vector<float>& to) {
  HWY_DYNAMIC_DISPATCH(add_arrays)(from.data(), to.data(), to.size());
}

}  // namespace surefoot::cpu

double surefoot::bench::peak_float_operations_per_second() {
  double operations = 0;
  const double seconds = fastest_of(20, [&] { operations = cpu::operations_of(2'000'000); });
  return operations / seconds;
}

double surefoot::bench::peak_bytes_per_second() {
  const std::vector<float> from(std::size_t{1} << 26, 1);
  std::vector<float> to = from;
  return 3.0 * sizeof(float) * static_cast<double>(to.size()) / fastest_of(5, [&] { cpu::stream(from, to); });
}
#endif
