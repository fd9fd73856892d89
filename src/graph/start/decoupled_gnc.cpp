#include "graph/start/decoupled_gnc.hpp"

#include <algorithm>

#include "core/parallel.hpp"
#include "graph/start/chordal_start.hpp"
#include "graph/start/linear_poses.hpp"
#include "graph/start/spanning_tree.hpp"
#include "math/statistics.hpp"

namespace surefoot {
namespace {

/// The paper's thresholds on squared residuals, by their dimension.
const std::array gnc_thresholds{0.0, chi2_quantile(1, 0.99), chi2_quantile(2, 0.99), chi2_quantile(3, 0.99)};
/// Block multiply-adds for each edge. Only false closures fill a factor this much. They would make a solve
/// for the reference rotations slow, and wrong too.
constexpr double max_reference_updates = 500;
/// In radians. The rotation stage's error is of second order in the reference's.
constexpr double small_rotation_error = 0.1;

/// Equation 12: the edge's angle plus the whole turns that bring it nearest to the reference.
Vec3 rotation_difference(const Edge<Se2>& edge, const Poses<Se2>& reference) {
  const double turned = reference[edge.to].theta - reference[edge.from].theta;
  return {turned - wrap_angle(turned - edge.measured.theta), 0, 0};
}
Rigid2 rotated_by(const Rigid2& /*reference*/, const double* value) { return Rigid2::at(0, 0, value[0]); }

/// With R = Exp(x) R_reference for each pose, an edge measures x_to - x_from to first order.
Vec3 rotation_difference(const Edge<Se3>& edge, const Poses<Se3>& reference) {
  return log_so3(reference[edge.from].rotation * edge.measured.rotation *
                 reference[edge.to].rotation.transpose());
}
Rigid rotated_by(const Rigid& reference, const double* value) {
  return {exp_so3(Vec3(value)) * reference.rotation};
}

template <class G>
GncProblem rotation_problem(const DecoupledRun<G>& run) {
  constexpr int axes = G::dof - G::dimension;
  GncProblem problem{run.problem->nodes(), axes, gnc_thresholds[axes], {}};
  problem.edges.reserve(run.edges.size());
  for (const int index : run.edges) {
    const Edge<G>& edge = run.problem->edges[index];
    const Vec3 angle = rotation_difference(edge, run.poses);
    problem.edges.push_back(
        {edge.from, edge.to, {angle[0], angle[1], angle[2]}, edge.kappa / run.variance, !edge.suspect});
  }
  return problem;
}

/// Equation 8. The poses have their rotations, and are still at the origin.
template <class G>
GncProblem translation_problem(const DecoupledRun<G>& run) {
  GncProblem problem{run.problem->nodes(), G::dimension, gnc_thresholds[G::dimension], {}};
  problem.edges.reserve(run.edges.size());
  for (const int index : run.edges) {
    const Edge<G>& edge = run.problem->edges[index];
    // Priors without a rotation have not turned the map to face them yet, so here they must not bend it.
    const double weight = edge.partial() && edge.from == world_node ? 1e-9 * edge.tau : edge.tau;
    GncEdge& step =
        problem.edges.emplace_back(GncEdge{edge.from, edge.to, {}, weight / run.variance, !edge.suspect});
    G::Point::Map(step.difference.data()) = G::position(run.poses[edge.from] * edge.measured);
  }
  return problem;
}

template <class G>
void record_kept(DecoupledRun<G>& run, const GncSolution& solution) {
  run.kept.assign(run.problem->edges.size(), 0);
  for (std::size_t k = 0; k < run.edges.size(); ++k) run.kept[run.edges[k]] = solution.kept[k];
  keep_connected(*run.problem, run.edges, run.kept);
}

template <class G>
std::vector<GncSolution> solve_stage(Call& call, std::span<DecoupledRun<G>* const> runs,
                                     const GncSchedule& schedule,
                                     GncProblem (*pose)(const DecoupledRun<G>&)) {
  std::vector<GncProblem> problems(runs.size());
  std::vector<const GncProblem*> batch(runs.size());
  parallel_for(runs.size(), [&](std::size_t k) { batch[k] = &(problems[k] = pose(*runs[k])); });
  return call.solve_gnc(batch, schedule);
}

/// The run's edges, unless they are too dense to factor quickly.
template <class G>
std::optional<Subgraph<G>> sparse_subgraph(const DecoupledRun<G>& run) {
  if (factor_updates(*run.problem, run.edges) > max_reference_updates * static_cast<double>(run.edges.size()))
    return {};
  EdgeMask kept(run.problem->edges.size());
  for (const int edge : run.edges) kept[edge] = 1;
  return Subgraph<G>(*run.problem, kept);
}

}  // namespace

void set_reference_rotations(DecoupledRun<Se2>& run) {
  for (const auto tree : {odometry_tree<Se2>, shortest_tree<Se2>}) {
    run.poses = tree(*run.problem, run.edges).poses;
    const Headings headings = headings_of(run.poses);
    const auto is_sure = [&](int edge) {
      return std::abs(heading_error(run.problem->edges[edge], headings)) <= sure_heading_error;
    };
    if (std::ranges::all_of(run.edges, is_sure)) return;
  }
  if (const std::optional<Subgraph<Se2>> graph = sparse_subgraph(run)) {
    std::ranges::transform(progressive_headings(*graph), run.poses.begin(),
                           [](double heading) { return Rigid2::at(0, 0, heading); });
  } else {
    run.poses = odometry_tree(*run.problem, run.edges).poses;
  }
}

void set_reference_rotations(DecoupledRun<Se3>& run) {
  run.poses = odometry_tree(*run.problem, run.edges).poses;
  const auto is_small = [&](int edge) {
    return rotation_difference(run.problem->edges[edge], run.poses).norm() <= small_rotation_error;
  };
  if (std::ranges::all_of(run.edges, is_small)) return;
  if (const std::optional<Subgraph<Se3>> graph = sparse_subgraph(run)) run.poses = chordal_rotations(*graph);
}

template <class G>
void run_decoupled_gnc(Call& call, std::span<DecoupledRun<G>* const> runs,
                       const DecoupledSettings& settings) {
  std::vector<GncSolution> solutions = solve_stage<G>(call, runs, settings.schedule, rotation_problem);
  parallel_for(runs.size(), [&](std::size_t k) {
    DecoupledRun<G>& run = *runs[k];
    for (std::size_t node = 0; node < run.poses.size(); ++node)
      run.poses[node] = rotated_by(run.poses[node], &solutions[k].values[(G::dof - G::dimension) * node]);
    run.converged = solutions[k].converged;
    if (!settings.drop_rotation_rejects) return;
    record_kept(run, solutions[k]);
    std::erase_if(run.edges, [&](int index) { return !run.kept[index]; });
  });
  solutions = solve_stage<G>(call, runs, settings.schedule, translation_problem);
  parallel_for(runs.size(), [&](std::size_t k) {
    DecoupledRun<G>& run = *runs[k];
    record_kept(run, solutions[k]);
    run.converged &= solutions[k].converged;
    for (std::size_t node = 0; node < run.poses.size(); ++node)
      run.poses[node] =
          G::translated(run.poses[node], typename G::Point(&solutions[k].values[G::dimension * node]));
  });
}

template void run_decoupled_gnc(Call&, std::span<DecoupledRun<Se2>* const>, const DecoupledSettings&);
template void run_decoupled_gnc(Call&, std::span<DecoupledRun<Se3>* const>, const DecoupledSettings&);

}  // namespace surefoot
