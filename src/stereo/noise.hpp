#pragma once

#include <span>

namespace surefoot::stereo {

/// The standard deviation of the inliers among weighted squared residuals with three degrees of freedom,
/// however few they are. The search starts at `start`. The result lies from 1/128 to 16 of that.
float estimate_noise(std::span<const float> residuals, std::span<const float> weights, float start);

// These take whole rows of a table.

/// Of the squared residuals from `low` up to `high`. It has no branches, which wrong matches would make slow.
float weight_where(std::span<const float> weights, std::span<const float> residuals, float low, float high);

/// Whether the matches thin out beyond `scale`. Those that agree by chance do not.
bool stands_out(std::span<const float> weights, std::span<const float> residuals, float scale);

}  // namespace surefoot::stereo
