#include "graph/robust/robust.hpp"

#include "graph/robust/search.hpp"

namespace surefoot {
namespace {

/// GNC here only has to find the right basin, since every edge is tested again. So it may take larger steps
/// than the paper's 1.4.
constexpr DecoupledSettings start_settings{{2.0, 100}, true};

void solve_wave(Call& call, std::vector<std::optional<Search>>& searches, std::span<const Job<Se2>> jobs) {
  std::vector<DecoupledRun*> batch;
  for (std::size_t k = 0; k < jobs.size(); ++k) {
    std::optional<Search>& search = searches[k];
    if (jobs[k].done || !search) continue;
    for (DecoupledRun& run : search->runs()) batch.push_back(&run);
  }
  run_decoupled_gnc(call, batch, start_settings);
}

}  // namespace

void solve_robust(Call& call, std::span<Job<Se2>> jobs, const OptimizeOptions& options) {
  Monitor& monitor = call.monitor();
  std::vector<std::optional<Search>> searches(jobs.size());
  const auto finish = [&](std::size_t k) {
    jobs[k].finish(searches[k]->finish(call));
    searches[k].reset();
    jobs[k].problem.reset();
  };

  monitor.stage("screening", 0.15, jobs.size());
  for_each_job(jobs, monitor, [&](std::size_t k) { searches[k].emplace(jobs[k], options); });
  monitor.stage("GNC", 0.3, 1);
  solve_wave(call, searches, jobs);
  monitor.stage("testing edges", 0.7, jobs.size());
  for_each_job(jobs, call, [&](std::size_t k) {
    searches[k]->conclude_first_wave(call);
    if (searches[k]->runs().empty()) finish(k);
  });

  monitor.stage("GNC on further starts", 0.8, 1);
  solve_wave(call, searches, jobs);
  monitor.stage("weighing alternatives", 1, jobs.size());
  for_each_job(jobs, call, [&](std::size_t k) {
    searches[k]->conclude_second_wave(call);
    finish(k);
  });
}

}  // namespace surefoot
