#include "graph/published/degnc_laf.hpp"

#include <numeric>

#include "graph/se_sync/staircase.hpp"
#include "graph/start/decoupled_gnc.hpp"
#include "graph/start/spanning_tree.hpp"

namespace surefoot {

void solve_degnc_laf(Call& call, std::span<Job<Se2>> jobs) {
  Monitor& monitor = call.monitor();
  std::vector<DecoupledRun<Se2>> runs(jobs.size());
  monitor.stage("regularising angles", 0.1, jobs.size());
  for_each_job(jobs, monitor, [&](std::size_t k) {
    DecoupledRun<Se2>& run = runs[k];
    run.problem = jobs[k].problem.get();
    run.edges.resize(run.problem->edges.size());
    std::iota(run.edges.begin(), run.edges.end(), 0);
    // The regularisation variables: each closure's cycle through the odometry, rounded to whole turns.
    run.poses = odometry_tree(*run.problem, run.edges).poses;
  });

  monitor.stage("GNC", 0.8, 1);
  std::vector<DecoupledRun<Se2>*> batch;
  for (std::size_t k = 0; k < jobs.size(); ++k) {
    if (!jobs[k].done) batch.push_back(&runs[k]);
  }
  run_decoupled_gnc<Se2>(call, batch, {});

  monitor.stage("SE-Sync", 1, jobs.size());
  for_each_job(jobs, monitor, [&](std::size_t k) {
    Estimate<Se2> estimate = estimate_se_sync(Subgraph<Se2>(*jobs[k].problem, runs[k].kept), monitor);
    estimate.kept = std::move(runs[k].kept);
    estimate.converged &= runs[k].converged;
    jobs[k].finish(estimate);
  });
}

}  // namespace surefoot
