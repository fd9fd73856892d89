#include "surefoot/optimize.hpp"

#include "backend/call.hpp"
#include "core/fail.hpp"
#include "pose_graph/degnc_laf.hpp"
#include "pose_graph/job.hpp"
#include "pose_graph/least_squares.hpp"
#include "pose_graph/robust/robust.hpp"
#include "pose_graph/rpg_opt.hpp"
#include "pose_graph/se_sync/staircase.hpp"

namespace surefoot {
namespace {

Estimate solve_with_all_edges(const Job& job, const OptimizeOptions& options, Call& call) {
  Monitor& monitor = call.monitor();
  const Subgraph graph(*job.problem);
  if (options.method == OptimizeMethod::se_sync) return estimate_se_sync(graph, monitor);
  if (options.method == OptimizeMethod::rpg_opt) {
    return solve_rpg_opt(graph, options.initialization, options.max_iterations, monitor);
  }
  return solve_least_squares(graph, job.warm_start().poses, options.max_iterations, call);
}

void run_method(Call& call, std::span<Job> jobs, const OptimizeOptions& options) {
  Monitor& monitor = call.monitor();
  const auto prepare = [&](std::size_t k) {
    jobs[k].problem = std::make_unique<PlanarProblem>(*jobs[k].graph);
  };
  if (options.method == OptimizeMethod::robust || options.method == OptimizeMethod::degnc_laf) {
    // These go through the batch stage by stage, so that all its GNC problems reach the hot path together.
    monitor.stage("checking", 0.05, jobs.size());
    for_each_job(jobs, monitor, prepare);
    options.method == OptimizeMethod::robust ? solve_robust(call, jobs, options)
                                             : solve_degnc_laf(call, jobs);
    return;
  }
  monitor.stage("solving", 1, jobs.size());
  const auto solve = [&](std::size_t k) {
    prepare(k);
    jobs[k].finish(solve_with_all_edges(jobs[k], options, call));
    jobs[k].problem.reset();
  };
  options.method == OptimizeMethod::least_squares ? for_each_job(jobs, call, solve)
                                                  : for_each_job(jobs, monitor, solve);
}

void run_jobs(Context& context, std::span<Job> jobs, const OptimizeOptions& options) {
  options.validate();
  Call call(context, options.progress);
  call.run([&] { run_method(call, jobs, options); });
  for (Job& job : jobs) {
    if (!job.done) mark_cancelled(job.result);
    call.sign(job.result);
  }
}

OptimizeResult2d optimize_one(Context& context, const PoseGraph2d& graph, const OptimizeResult2d* previous,
                              const OptimizeOptions& options) {
  Job job;
  job.graph = &graph;
  job.previous = previous;
  run_jobs(context, {&job, 1}, options);
  if (job.result.status == Status::invalid_input) throw Error(job.result.message);
  return std::move(job.result);
}

}  // namespace

void OptimizeOptions::validate() const {
  if (method < OptimizeMethod::robust || method > OptimizeMethod::se_sync) {
    fail("OptimizeOptions::method is not one of the methods");
  }
  if (initialization < Initialization::odometry || initialization > Initialization::chordal) {
    fail("OptimizeOptions::initialization is not one of the initialisations");
  }
  if (max_iterations < 1) fail("OptimizeOptions::max_iterations must be at least 1, not {}", max_iterations);
}

OptimizeResult2d optimize(Context& context, const PoseGraph2d& graph, const OptimizeOptions& options) {
  return optimize_one(context, graph, nullptr, options);
}

OptimizeResult2d reoptimize(Context& context, const PoseGraph2d& graph, const OptimizeResult2d& previous,
                            const OptimizeOptions& options) {
  return optimize_one(context, graph, &previous, options);
}

std::vector<OptimizeResult2d> optimize(Context& context, const std::vector<PoseGraph2d>& graphs,
                                       const OptimizeOptions& options) {
  std::vector<Job> jobs(graphs.size());
  for (std::size_t k = 0; k < jobs.size(); ++k) jobs[k].graph = &graphs[k];
  run_jobs(context, jobs, options);
  std::vector<OptimizeResult2d> results;
  results.reserve(jobs.size());
  for (Job& job : jobs) results.push_back(std::move(job.result));
  return results;
}

}  // namespace surefoot
