#include "stereo/noise.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numeric>

namespace surefoot::stereo {
namespace {

/// The weight below each value. Bins are a quarter of an octave, which the top bits of a float give at once.
class Distribution {
 public:
  Distribution(std::span<const float> values, std::span<const float> weights, float least)
      : first_(std::bit_cast<std::int32_t>(least) >> shift) {
    for (std::size_t k = 0; k < values.size(); ++k)
      below_[1 + std::clamp((std::bit_cast<std::int32_t>(values[k]) >> shift) - first_, 0, bins - 1)] +=
          weights[k];
    std::partial_sum(below_.begin(), below_.end(), below_.begin());
  }

  [[nodiscard]] float weight_below(float value) const {
    const int bin = std::clamp((std::bit_cast<std::int32_t>(value) >> shift) - first_, 0, bins - 2);
    return std::lerp(below_[bin], below_[bin + 1],
                     std::clamp((value - edge(bin)) / (edge(bin + 1) - edge(bin)), 0.0F, 1.0F));
  }

  /// For a positive weight that is below the total.
  [[nodiscard]] float value_above(float weight) const {
    const auto bin = static_cast<int>(std::ranges::lower_bound(below_, weight) - below_.begin()) - 1;
    return std::lerp(edge(bin), edge(bin + 1), (weight - below_[bin]) / (below_[bin + 1] - below_[bin]));
  }

 private:
  static constexpr int shift = 21;
  static constexpr int bins = 112;

  [[nodiscard]] float edge(int bin) const { return std::bit_cast<float>((first_ + bin) << shift); }

  int first_;
  std::array<float, bins + 1> below_{};
};

}  // namespace

float weight_where(std::span<const float> weights, std::span<const float> residuals, float low, float high) {
  return sum_over(weights.size(),
                  [&](std::size_t k) { return weights[k] * both(residuals[k] >= low, residuals[k] < high); });
}

bool stands_out(std::span<const float> weights, std::span<const float> residuals, float scale) {
  const float squared = scale * scale;
  return weight_where(weights, residuals, 0, squared) >
         weight_where(weights, residuals, squared, 4 * squared);
}

// It matches the lower quartile of the residuals inside a window to that of chi-square. With the median,
// wrong matches that are spread along a line would widen the window without end.
float estimate_noise(std::span<const float> residuals, std::span<const float> weights, float start) {
  constexpr float window = 14;  // 99.7% of chi-square.
  constexpr float quartile = 1.21F;
  const float least = start * start / (128 * 128);
  const float most = start * start * 16 * 16;
  const Distribution distribution(residuals, weights, least);
  float variance = start * start;
  for (int iteration = 0; iteration < 20; ++iteration) {
    const float inside = distribution.weight_below(window * variance);
    const float next = std::clamp(
        inside > 1e-20F ? distribution.value_above(inside / 4) / quartile : 4 * variance, least, most);
    const bool settled = std::abs(next - variance) < 0.005F * variance;
    variance = next;
    if (settled) break;
  }
  return std::sqrt(variance);
}

}  // namespace surefoot::stereo
