#include "diagnostics/check_stereo.hpp"

#include <algorithm>
#include <cmath>

#include "stereo/methods.hpp"
#include "surefoot/simulate_matches.hpp"

namespace surefoot {
namespace {

template <class A, class B>
double largest_gap(const A& values, const B& expected) {
  double largest = 0;
  for (std::size_t k = 0; k < std::size(expected); ++k) {
    const double gap = std::abs(values[k] - expected[k]);
    largest = std::isnan(gap) ? HUGE_VAL : std::max(largest, gap);
  }
  return largest;
}

struct CheckedFrames {
  std::array<SimulatedMatches, 2> scenes{simulate_matches({.matches = 300, .seed = 1}),
                                         simulate_matches({.matches = 45, .seed = 2})};
  std::array<stereo::MatchTable, 2> tables{stereo::MatchTable(scenes[0].rig, scenes[0].frame.matches),
                                           stereo::MatchTable(scenes[1].rig, scenes[1].frame.matches)};
};

double motion_gap(const stereo::Fit& fit, const stereo::Fit& expected) {
  return std::max(largest_gap(fit.motion.rotation, expected.motion.rotation),
                  largest_gap(fit.motion.translation, expected.motion.translation));
}

/// Samples must be the same exactly.
double search_gap(const BackendPaths& backend, const BackendPaths& reference, std::span<const FitJob> frames,
                  float pixel) {
  std::vector<SearchJob> jobs;
  for (const FitJob& frame : frames) {
    for (const float stride : {0.0F, 2.0F, 100.0F})
      jobs.push_back({frame, {stride, 4 * pixel, stereo::min_inliers, 280}});
  }
  Monitor monitor;
  const std::vector<Searched> found = backend.stereo->search(jobs, monitor);
  const std::vector<Searched> expected = reference.stereo->search(jobs, monitor);
  double largest = 0;
  for (std::size_t k = 0; k < jobs.size(); ++k) {
    if (found[k].weights != expected[k].weights) return HUGE_VAL;
    largest = std::max(largest, motion_gap(found[k].fit, expected[k].fit));
    for (std::size_t at = 0; at < expected[k].weights.size() && expected[k].weights[at] > 0; ++at) {
      const double gap = std::sqrt(found[k].residuals[at]) - std::sqrt(expected[k].residuals[at]);
      largest = std::isnan(gap) ? HUGE_VAL : std::max(largest, std::abs(gap));
    }
  }
  return largest;
}

}  // namespace

double check_rd_cr(const BackendPaths& backend, const BackendPaths& reference) {
  const CheckedFrames frames;
  const std::array views{frames.tables[0].views(), frames.tables[1].views()};
  const std::array jobs{SplitJob{views[0].data(), frames.tables[0].count()},
                        SplitJob{views[1].data(), frames.tables[1].count()}};
  const SplitBatch batch{jobs, stereo::plan_of({}, frames.scenes[0].rig), true};
  Monitor monitor;
  const std::vector<Split> splits = backend.stereo->split(batch, monitor);
  const std::vector<Split> expected = reference.stereo->split(batch, monitor);
  double largest = 0;
  for (std::size_t k = 0; k < jobs.size(); ++k) {
    int differing = 0;
    for (int column = 0; column < jobs[k].count; ++column)
      differing +=
          (splits[k].rows[column] > splits[k].threshold) != (expected[k].rows[column] > expected[k].threshold)
              ? 1
              : 0;
    if (differing > jobs[k].count / 200) return HUGE_VAL;
    largest = std::max(largest, largest_gap(splits[k].rows, expected[k].rows));
    if (differing == 0)
      largest = std::max(
          largest, largest_gap(splits[k].gamma, expected[k].gamma) / std::ranges::max(expected[k].gamma));
  }
  return largest;
}

double check_reweighting(const BackendPaths& backend, const BackendPaths& reference) {
  const CheckedFrames frames;
  const std::array weights{frames.tables[0].shares(), frames.tables[1].shares()};
  std::array residuals = weights;
  std::vector<FitJob> jobs(frames.tables.size());
  for (std::size_t k = 0; k < jobs.size(); ++k) {
    const stereo::MatchTable& table = frames.tables[k];
    jobs[k] = {table.points(),
               weights[k].data(),
               table.count(),
               stereo::motion_of({}, 1),
               {1, 8 * table.pixel(), table.pixel() / 1000, 50},
               residuals[k].data()};
  }
  Monitor monitor;
  const std::vector<stereo::Fit> fits = backend.stereo->fit(jobs, monitor);
  const std::vector<stereo::Fit> expected = reference.stereo->fit(jobs, monitor);
  double largest = search_gap(backend, reference, jobs, frames.tables[0].pixel());
  for (std::size_t k = 0; k < jobs.size(); ++k) largest = std::max(largest, motion_gap(fits[k], expected[k]));
  return largest;
}

}  // namespace surefoot
