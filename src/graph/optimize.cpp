#include "graph/optimize.hpp"

#include "core/fail.hpp"
#include "core/options.hpp"
#include "graph/job.hpp"
#include "graph/published/degnc_laf.hpp"
#include "graph/published/rpg_opt.hpp"
#include "graph/robust/robust.hpp"
#include "graph/se_sync/staircase.hpp"
#include "graph/start/global_start.hpp"

namespace surefoot {
namespace {

template <class G>
Estimate<G> solve_least_squares(const Job<G>& job, int max_iterations, Call& call) {
  const Subgraph<G> graph(*job.problem);
  Poses<G> poses = global_start(
      graph, job.problem->landmark_ids.empty() ? job.warm_start().poses : Poses<G>(), call.monitor());
  Solver<G> solver(graph);
  solver.solve(max_iterations, call, poses);
  return estimate_from(graph, solver, std::move(poses));
}

template <class G>
Estimate<G> solve_alone(const Job<G>& job, const OptimizeOptions& options, Call& call) {
  if (options.method == OptimizeMethod::least_squares)
    return solve_least_squares(job, options.max_iterations, call);
  if (options.method == OptimizeMethod::se_sync)
    return estimate_se_sync(Subgraph<G>(*job.problem), call.monitor());
  if constexpr (G::dimension == 2) {
    return solve_rpg_opt(Subgraph<G>(*job.problem), options.initialization, options.max_iterations,
                         call.monitor());
  } else {
    fail("this method is for planar graphs; a 3D graph takes robust, least-squares or se-sync");
  }
}

/// `robust` adds the landmarks once it has decided on the edges. The published methods know none.
template <class G>
std::unique_ptr<Problem<G>> problem_for(OptimizeMethod method, const PoseGraph<G>& graph) {
  if (method == OptimizeMethod::least_squares) return std::make_unique<Problem<G>>(graph);
  auto problem = std::make_unique<Problem<G>>(graph, Landmarks::left_out);
  if (method == OptimizeMethod::robust) return problem;
  if (!problem->is_plain())
    fail("this method takes no prior with a sensor offset or a direction; use robust or least-squares");
  if (!graph.sightings.empty())
    problem->warnings.emplace_back("This method ignores the landmarks; use robust or least-squares.");
  return problem;
}

template <class G>
void run_method(Call& call, std::span<Job<G>> jobs, const OptimizeOptions& options) {
  Monitor& monitor = call.monitor();
  const auto prepare = [&](std::size_t k) {
    jobs[k].problem = problem_for<G>(options.method, *jobs[k].graph);
  };
  // These two go through the batch stage by stage, so that all its GNC problems reach the hot path together.
  const auto prepare_all = [&] {
    monitor.stage("checking", 0.05, jobs.size());
    for_each_job(jobs, monitor, prepare);
  };
  if (options.method == OptimizeMethod::robust) {
    prepare_all();
    return solve_robust(call, jobs, options);
  }
  if constexpr (G::dimension == 2) {
    if (options.method == OptimizeMethod::degnc_laf) {
      prepare_all();
      return solve_degnc_laf(call, jobs);
    }
  }
  monitor.stage("solving", 1, jobs.size());
  const auto solve = [&](std::size_t k) {
    prepare(k);
    jobs[k].finish(solve_alone(jobs[k], options, call));
    jobs[k].problem.reset();
  };
  if (options.method == OptimizeMethod::least_squares) return for_each_job(jobs, call, solve);
  for_each_job(jobs, monitor, solve);
}

template <class G>
std::vector<OptimizeResult<G>> optimize_batch(Context& context, std::span<const PoseGraph<G>> graphs,
                                              const OptimizeResult<G>* previous,
                                              const OptimizeOptions& options) {
  options.validate();
  std::vector<Job<G>> jobs;
  jobs.reserve(graphs.size());
  for (const PoseGraph<G>& graph : graphs) jobs.push_back({&graph, previous});
  Call call(context, options.progress);
  call.run([&] { run_method<G>(call, jobs, options); });
  std::vector<OptimizeResult<G>> results;
  results.reserve(jobs.size());
  for (Job<G>& job : jobs) {
    if (!job.done) mark_cancelled(job.result);
    call.sign(results.emplace_back(std::move(job.result)));
  }
  return results;
}

template <class Result>
Result unless_refused(Result result) {
  if (result.status == Status::invalid_input) throw Error(result.message);
  return result;
}

template <class G>
OptimizeResult<G> optimize_one(Context& context, const PoseGraph<G>& graph, const OptimizeResult<G>* previous,
                               const OptimizeOptions& options) {
  return unless_refused(std::move(optimize_batch<G>(context, {&graph, 1}, previous, options).front()));
}

}  // namespace

void OptimizeOptions::validate() const {
  require_enumerator("OptimizeOptions::method", method, OptimizeMethod::se_sync);
  require_enumerator("OptimizeOptions::initialization", initialization, Initialization::chordal);
  require_at_least("OptimizeOptions::max_iterations", max_iterations, 1);
}

OptimizeResult2d optimize(Context& context, const PoseGraph2d& graph, const OptimizeOptions& options) {
  return optimize_one<Se2>(context, graph, nullptr, options);
}

OptimizeResult3d optimize(Context& context, const PoseGraph3d& graph, const OptimizeOptions& options) {
  return optimize_one<Se3>(context, graph, nullptr, options);
}

OptimizeResult2d reoptimize(Context& context, const PoseGraph2d& graph, const OptimizeResult2d& previous,
                            const OptimizeOptions& options) {
  return optimize_one<Se2>(context, graph, &previous, options);
}

OptimizeResult3d reoptimize(Context& context, const PoseGraph3d& graph, const OptimizeResult3d& previous,
                            const OptimizeOptions& options) {
  return optimize_one<Se3>(context, graph, &previous, options);
}

OptimizeResult3d reoptimize(Call& call, const PoseGraph3d& graph, const OptimizeResult3d& previous,
                            const OptimizeOptions& options) {
  Job<Se3> job{&graph, &previous};
  run_method<Se3>(call, {&job, 1}, options);
  return unless_refused(std::move(job.result));
}

std::vector<OptimizeResult2d> optimize(Context& context, const std::vector<PoseGraph2d>& graphs,
                                       const OptimizeOptions& options) {
  return optimize_batch<Se2>(context, graphs, nullptr, options);
}

std::vector<OptimizeResult3d> optimize(Context& context, const std::vector<PoseGraph3d>& graphs,
                                       const OptimizeOptions& options) {
  return optimize_batch<Se3>(context, graphs, nullptr, options);
}

}  // namespace surefoot
