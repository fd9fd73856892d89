#include "cpu/stereo/sample.hpp"

#include <algorithm>
#include <bit>

#include "cpu/stereo/kernels.hpp"
#include "kernels/stereo/math.hpp"

namespace surefoot::cpu {
namespace {

/// Returns the columns that are drawn.
std::vector<int> draw_matches(const FitJob& whole, const stereo::Sampling& sampling,
                              std::vector<float>& weights) {
  std::vector<int> drawn(whole.count + 1);
  weights.resize(stereo::pitch_of(whole.count) + 1);
  const float stride = sampling.stride;
  int taken = 0;
  float gathered = 0;
  for (int k = 0; k < whole.count; ++k) {
    gathered += whole.weights[k];
    drawn[taken] = k;
    weights[taken] = gathered;
    const int takes = static_cast<int>(whole.weights[k] > 0) & static_cast<int>(gathered >= stride);
    taken += takes;
    // Without a branch, which could not be predicted.
    gathered = std::bit_cast<float>(std::bit_cast<int>(gathered) & (takes - 1));
  }
  taken = std::min(taken, sampling.max_count);
  weights.resize(taken);
  weights.resize(stereo::pitch_of(taken));
  drawn.resize(taken);
  return drawn;
}

std::vector<float> gather_matches(const FitJob& whole, std::span<const int> drawn) {
  const int pitch = stereo::pitch_of(static_cast<int>(drawn.size()));
  std::vector<float> rows(static_cast<std::size_t>(stereo::point_rows) * pitch);
  for (int row = 0; row < stereo::point_rows; ++row) {
    const float* source = whole.points + row * stereo::pitch_of(whole.count);
    for (std::size_t k = 0; k < drawn.size(); ++k) rows[row * pitch + k] = source[drawn[k]];
  }
  return rows;
}

std::vector<float> leverage_weights(const FitJob& sample, float min_disparity) {
  const int pitch = stereo::pitch_of(sample.count);
  const float* before = sample.points + 2 * pitch;
  const float* after = sample.points + 5 * pitch;
  std::vector<float> sorted;
  sorted.reserve(std::min(sample.count, 256));
  for (int k = 0; k < sample.count; k += stereo::typical_spacing(sample.count)) sorted.push_back(before[k]);
  const auto third = sorted.begin() + std::ssize(sorted) / 3;
  std::ranges::nth_element(sorted, third);
  const float typical = std::max(*third, min_disparity);
  std::vector<float> search_weights(pitch);
  for (int k = 0; k < pitch; ++k)
    search_weights[k] =
        stereo::leverage_weight(sample.weights[k], before[k], after[k], typical, min_disparity);
  return search_weights;
}

}  // namespace

Searched search_motion(const SearchJob& job) {
  Searched found;
  FitJob sample = job.whole;
  std::vector<float> rows;
  if (job.sampling.stride == 0 && sample.count <= job.sampling.max_count &&
      std::count(sample.weights, sample.weights + sample.count, 0.0F) == 0) {
    found.weights.assign(sample.weights, sample.weights + stereo::pitch_of(sample.count));
  } else {
    const std::vector<int> drawn = draw_matches(job.whole, job.sampling, found.weights);
    rows = gather_matches(job.whole, drawn);
    sample.points = rows.data();
    sample.weights = found.weights.data();
    sample.count = static_cast<int>(drawn.size());
  }
  if (sample.count < job.sampling.min_count) return {};
  const std::vector<float> search_weights = leverage_weights(sample, job.sampling.min_disparity);
  found.residuals.resize(search_weights.size());
  sample.weights = search_weights.data();
  sample.residuals = found.residuals.data();
  found.fit = fit_motion(sample);
  return found;
}

}  // namespace surefoot::cpu
