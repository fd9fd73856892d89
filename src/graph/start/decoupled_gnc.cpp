#include "graph/start/decoupled_gnc.hpp"

#include <algorithm>

#include "core/parallel.hpp"
#include "math/statistics.hpp"

namespace surefoot {
namespace {

/// The paper's thresholds on squared residuals.
const double angle_threshold = chi2_quantile(1, 0.99);
const double translation_threshold = chi2_quantile(2, 0.99);

GncEdge gnc_edge(const DecoupledRun& run, int index, double weight, double first, double second) {
  const Edge<Se2>& edge = run.problem->edges[index];
  return {edge.from, edge.to, {first, second, 0}, run.scale * weight, !edge.suspect};
}

/// Equation 12.
GncProblem angle_problem(const DecoupledRun& run) {
  GncProblem problem{run.problem->nodes(), 1, angle_threshold, {}};
  problem.edges.reserve(run.edges.size());
  for (const int index : run.edges) {
    const Edge<Se2>& edge = run.problem->edges[index];
    problem.edges.push_back(gnc_edge(run, index, edge.kappa, unwrapped_angle(edge, run.headings), 0));
  }
  return problem;
}

/// Equation 8. The poses have their headings, and are still at the origin.
GncProblem translation_problem(const DecoupledRun& run) {
  GncProblem problem{run.problem->nodes(), 2, translation_threshold, {}};
  problem.edges.reserve(run.edges.size());
  for (const int index : run.edges) {
    const Edge<Se2>& edge = run.problem->edges[index];
    const Rigid2 step = run.poses[edge.from] * edge.measured;
    // Position-only priors have not turned the map to face them yet, so here they must not bend it.
    const bool unturned = edge.partial() && edge.from == world_node;
    problem.edges.push_back(gnc_edge(run, index, unturned ? 1e-9 * edge.tau : edge.tau, step.x, step.y));
  }
  return problem;
}

void record_kept(DecoupledRun& run, const GncSolution& solution) {
  run.kept.assign(run.problem->edges.size(), 0);
  for (std::size_t k = 0; k < run.edges.size(); ++k) run.kept[run.edges[k]] = solution.kept[k];
  keep_connected(*run.problem, run.edges, run.kept);
}

std::vector<GncSolution> solve_stage(Call& call, std::span<DecoupledRun* const> runs,
                                     const GncSchedule& schedule, GncProblem (*pose)(const DecoupledRun&)) {
  std::vector<GncProblem> problems(runs.size());
  std::vector<const GncProblem*> batch(runs.size());
  parallel_for(runs.size(), [&](std::size_t k) { batch[k] = &(problems[k] = pose(*runs[k])); });
  return call.solve_gnc(batch, schedule);
}

}  // namespace

void run_decoupled_gnc(Call& call, std::span<DecoupledRun* const> runs, const DecoupledSettings& settings) {
  std::vector<GncSolution> solutions = solve_stage(call, runs, settings.schedule, angle_problem);
  parallel_for(runs.size(), [&](std::size_t k) {
    DecoupledRun& run = *runs[k];
    run.poses.resize(run.headings.size());
    std::ranges::transform(solutions[k].values, run.poses.begin(),
                           [](double theta) { return Rigid2::at(0, 0, theta); });
    run.converged = solutions[k].converged;
    if (!settings.drop_angle_rejects) return;
    record_kept(run, solutions[k]);
    std::erase_if(run.edges, [&](int index) { return !run.kept[index]; });
  });
  solutions = solve_stage(call, runs, settings.schedule, translation_problem);
  parallel_for(runs.size(), [&](std::size_t k) {
    DecoupledRun& run = *runs[k];
    record_kept(run, solutions[k]);
    run.converged &= solutions[k].converged;
    for (std::size_t node = 0; node < run.poses.size(); ++node) {
      run.poses[node].x = solutions[k].values[2 * node];
      run.poses[node].y = solutions[k].values[2 * node + 1];
    }
  });
}

}  // namespace surefoot
