#include "stereo/attempts.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/parallel.hpp"
#include "stereo/noise.hpp"

namespace surefoot::stereo {
namespace {

/// Tukey's scale at the end of a search, in pixels. A wider one admits noisier matches, and a narrower one
/// estimates the noise of precise matches better.
constexpr float search_scale = 8;
/// The lower limit of Tukey's scale, in pixels. Real matches have heavier tails than their noise suggests.
constexpr float min_scale = 1;
/// Tukey's weights keep about 95% of least squares' efficiency here.
constexpr float scale_per_noise = 5.5F;
/// The row gate, in standard deviations of the noise. A lower one rejects more wrong matches, and more true
/// ones.
constexpr float row_gap_per_noise = 5;
/// In baselines. With a longer translation, the disparity noise makes any image motion look like an inlier.
constexpr double max_translation = 100;

float scale_for(float noise, const MatchTable& table) {
  return std::max(scale_per_noise * noise, min_scale * table.pixel());
}

/// The noise of the attempt's inliers. It is 0 if the noise or the translation is too large, or the residuals
/// have no peak of inliers.
float noise_of(const Attempt& attempt, std::span<const float> residuals, std::span<const float> weights,
               float max_noise) {
  const float pixel = attempt.table->pixel();
  const float noise = estimate_noise(residuals, weights, 2 * pixel);
  const bool sane =
      noise <= max_noise * pixel && Vec3(attempt.found.fit.motion.translation).norm() < max_translation;
  return sane && has_inlier_peak(weights, residuals, scale_for(noise, *attempt.table)) ? noise : 0;
}

SearchJob search_job(const Attempt& attempt) {
  const MatchTable& table = *attempt.table;
  const std::vector<float>& weights = attempt.found.weights;
  const float pixel = table.pixel();
  // A scale of 1 is 45 degrees, which takes in every match.
  const float first = std::max(attempt.near ? 0.0F : 1.0F, 3 * search_scale * pixel);
  const float stride = attempt.sample == INT_MAX
                           ? 0
                           : std::reduce(weights.begin(), weights.end()) / static_cast<float>(attempt.sample);
  return {{table.points(),
           weights.data(),
           table.count(),
           attempt.found.fit.motion,
           {first, search_scale * pixel, 0.3F * pixel, 50}},
          {stride, 4 * pixel, min_inliers, attempt.sample}};
}

/// Sets the motion and the noise of each attempt whose sample has enough support.
void search_samples(Call& call, std::span<Attempt> attempts, float max_noise) {
  std::vector<SearchJob> jobs(attempts.size());
  parallel_for(attempts.size(), [&](std::size_t k) { jobs[k] = search_job(attempts[k]); });
  const std::vector<Searched> samples = call.search_motions(jobs);
  parallel_for(samples.size(), [&](std::size_t k) {
    Attempt& attempt = attempts[k];
    const Searched& sample = samples[k];
    const float limit = jobs[k].whole.schedule.last_scale;
    if (weight_where(sample.weights, sample.residuals, 0, std::min(limit * limit, attempt.squared_gate)) <=
        attempt.min_support)
      return;
    attempt.found.fit = sample.fit;
    attempt.found.noise = noise_of(attempt, sample.residuals, sample.weights, max_noise);
  });
}

/// Sets the scale and the weights of the next fit. Returns false if the attempt is abandoned, or its last fit
/// used about the same scale.
bool prepare_polish(Attempt& attempt, float max_noise) {
  Hypothesis& found = attempt.found;
  const MatchTable& table = *attempt.table;
  if (!found.residuals.empty()) found.noise = noise_of(attempt, found.residuals, found.weights, max_noise);
  const float scale = scale_for(found.noise, table);
  if (found.noise == 0 || (scale > 0.65F * found.scale && scale < 1.25F * found.scale)) return false;
  found.scale = scale;
  found.residuals.resize(table.pitch());
  const float max_gap = std::max(row_gap_per_noise * found.noise, min_row_gap * table.pixel());
  const float* gaps = table.row_gaps();
  for (int k = 0, count = table.count(); k < count; ++k) {
    const float share = attempt.shares[k];
    found.weights[k] = gaps[k] < max_gap ? share : 0;
  }
  return true;
}

void polish(Call& call, std::span<Attempt* const> attempts) {
  std::vector<FitJob> jobs;
  jobs.reserve(attempts.size());
  for (Attempt* attempt : attempts) {
    Hypothesis& found = attempt->found;
    // Half the standard error of the predictions, which is about noise sqrt(6 / count).
    const float tolerance = 1.2F * found.noise / std::sqrt(static_cast<float>(attempt->table->count()));
    jobs.push_back({attempt->table->points(),
                    found.weights.data(),
                    attempt->table->count(),
                    found.fit.motion,
                    {found.scale, found.scale, tolerance, 20},
                    found.residuals.data()});
  }
  const std::vector<Fit> fits = call.fit_motions(jobs);
  for (std::size_t k = 0; k < fits.size(); ++k) attempts[k]->found.fit = fits[k];
}

}  // namespace

void run_attempts(Call& call, std::span<Attempt> attempts, float max_noise) {
  search_samples(call, attempts, max_noise);
  std::vector<Attempt*> open;
  for (Attempt& attempt : attempts) {
    if (attempt.found.noise > 0) open.push_back(&attempt);
  }
  // An attempt whose noise estimate has not settled after this many fits is abandoned.
  constexpr int max_polishes = 6;
  for (int round = 0; !open.empty(); ++round) {
    parallel_for(open.size(), [&](std::size_t k) {
      if (!prepare_polish(*open[k], max_noise)) {
        open[k] = nullptr;
      } else if (round == max_polishes) {
        std::exchange(open[k], nullptr)->found.noise = 0;
      }
    });
    std::erase(open, nullptr);
    polish(call, open);
  }
}

}  // namespace surefoot::stereo
