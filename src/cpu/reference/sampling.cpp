#include <algorithm>
#include <cmath>

#include "cpu/reference/stereo.hpp"

namespace surefoot::reference {
namespace {

std::vector<float> leverage_weights_of(const FitJob& sample, double min_disparity) {
  const int pitch = stereo::pitch_of(sample.count);
  std::vector<double> listed;
  for (int k = 0; k < sample.count; k += stereo::typical_spacing(sample.count))
    listed.push_back(sample.points[2 * pitch + k]);
  std::ranges::sort(listed);
  const double typical = std::max(listed[listed.size() / 3], min_disparity);
  std::vector<float> search_weights(pitch);
  for (int k = 0; k < sample.count; ++k) {
    const double before = sample.points[2 * pitch + k];
    const double after = sample.points[5 * pitch + k];
    const double jump = (after - before) / (0.1 * std::abs(std::min(before, after)) + min_disparity);
    search_weights[k] =
        static_cast<float>(sample.weights[k] / (1 + std::pow(before / typical, 2)) / (1 + std::pow(jump, 4)));
  }
  return search_weights;
}

}  // namespace

Searched search_motion(const SearchJob& job) {
  const auto& [whole, sampling] = job;
  Searched found;
  std::vector<int> drawn;
  float gathered = 0;  // In double it would draw other matches.
  for (int k = 0; k < whole.count && std::ssize(drawn) < sampling.max_count; ++k) {
    gathered += whole.weights[k];
    if (whole.weights[k] == 0 || gathered < sampling.stride) continue;
    drawn.push_back(k);
    found.weights.push_back(gathered);
    gathered = 0;
  }
  const auto count = static_cast<int>(drawn.size());
  if (count < sampling.min_count) return {};

  const int pitch = stereo::pitch_of(count);
  std::vector<float> points(static_cast<std::size_t>(stereo::point_rows) * pitch);
  for (int row = 0; row < stereo::point_rows; ++row) {
    for (int k = 0; k < count; ++k)
      points[row * pitch + k] = whole.points[row * stereo::pitch_of(whole.count) + drawn[k]];
  }
  found.weights.resize(pitch);
  found.residuals.resize(pitch);
  FitJob sample{points.data(), found.weights.data(), count,
                whole.start,   whole.schedule,       found.residuals.data()};
  const std::vector<float> search_weights = leverage_weights_of(sample, sampling.min_disparity);
  sample.weights = search_weights.data();
  found.fit = fit_motion(sample);
  return found;
}

}  // namespace surefoot::reference
