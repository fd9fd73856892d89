#pragma once

#include <array>
#include <numeric>
#include <span>

namespace surefoot::stereo {

/// 1 or 0, without a branch.
inline float both(bool a, bool b) { return static_cast<float>(static_cast<int>(a) & static_cast<int>(b)); }

/// The sum of term(k) over a row, in an order that the compiler can vectorise.
template <class Term>
float sum_over(std::size_t pitch, Term term) {
  constexpr std::size_t lanes = 8;
  std::array<float, lanes> sums{};
  for (std::size_t first = 0; first < pitch; first += lanes) {
    for (std::size_t lane = 0; lane < lanes; ++lane) sums[lane] += term(first + lane);
  }
  return std::reduce(sums.begin(), sums.end());
}

/// The standard deviation of the inliers among weighted squared residuals with three degrees of freedom,
/// however few they are. The search starts at `start`. The result lies from 1/128 to 16 of that.
float estimate_noise(std::span<const float> residuals, std::span<const float> weights, float start);

// These take whole rows of a table.

/// The total weight of the squared residuals in [low, high). It has no branches, which wrong matches would
/// make slow.
float weight_where(std::span<const float> weights, std::span<const float> residuals, float low, float high);

/// Whether residuals below `scale` have more weight than those from `scale` to twice that. Chance agreement
/// has less.
bool has_inlier_peak(std::span<const float> weights, std::span<const float> residuals, float scale);

}  // namespace surefoot::stereo
