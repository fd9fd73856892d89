#include "stereo/noise.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numeric>

#include "math/statistics.hpp"

namespace surefoot::stereo {
namespace {

// Quantiles of a squared residual for unit noise, rounded to 14 and 1.21.
const auto chi2_window = static_cast<float>(std::round(chi2_quantile(3, 0.997)));
const auto chi2_quartile = static_cast<float>(std::round(100 * chi2_quantile(3, 0.25)) / 100);

/// A weighted cumulative histogram. Bins are a quarter of an octave, which the top bits of a float give at
/// once.
class Distribution {
 public:
  Distribution(std::span<const float> values, std::span<const float> weights, float min_variance)
      : first_(std::bit_cast<std::int32_t>(min_variance) >> shift) {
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

bool has_inlier_peak(std::span<const float> weights, std::span<const float> residuals, float scale) {
  const float squared = scale * scale;
  return weight_where(weights, residuals, 0, squared) >
         weight_where(weights, residuals, squared, 4 * squared);
}

// It matches the lower quartile of the residuals inside a window to that of chi-square. With the median,
// wrong matches that are spread along a line would widen the window without end.
float estimate_noise(std::span<const float> residuals, std::span<const float> weights, float start) {
  const float min_variance = start * start / (128 * 128);
  const float max_variance = start * start * 16 * 16;
  const Distribution distribution(residuals, weights, min_variance);
  float variance = start * start;
  for (int iteration = 0; iteration < 20; ++iteration) {
    const float inside = distribution.weight_below(chi2_window * variance);
    const float next =
        std::clamp(inside > 1e-20F ? distribution.value_above(inside / 4) / chi2_quartile : 4 * variance,
                   min_variance, max_variance);
    const bool settled = std::abs(next - variance) < 0.005F * variance;
    variance = next;
    if (settled) break;
  }
  return std::sqrt(variance);
}

}  // namespace surefoot::stereo
