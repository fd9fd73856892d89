#include "graph/solver.hpp"

#include "backend/graph.hpp"
#include "runtime/call.hpp"

namespace surefoot {
namespace {

/// Relative to a typical edge. The first pull is strong enough to show in the cost, so that the descent
/// follows it. The second is weak enough to leave the measured directions where they are.
constexpr std::array pull_weights{1e-4, 1e-6};
/// Relative to a typical edge. It only has to outweigh rounding.
constexpr double damping_weight = 1e-8;

}  // namespace

template <class G>
Regularization<G> regularization_of(const Problem<G>& problem, const FreePoses& free, double pull) {
  Regularization<G> regularization{{}, free.leaders, problem.typical_information(damping_weight)};
  for (const int node : free.leaders) {
    if (pull == 0 || problem.vertex[node] == nullptr) continue;
    regularization.priors.push_back({.to = node,
                                     .measured = problem.centred(problem.vertex[node]->T_world_pose),
                                     .information = problem.typical_information(pull)});
  }
  return regularization;
}

template <class G>
Solver<G>::Solver(const Subgraph<G>& graph) : graph_(&graph), equations_(graph.pattern) {
  for (int node = graph.problem->first_landmark(); node < graph.nodes(); ++node)
    equations_.matrix.hold(node, rotation_coordinates<G>);
  for (const Edge<G>& pin : graph.problem->pins()) {
    if (pin.holds) equations_.matrix.hold(pin.to);
  }
}

template <class G>
GraphCost<G> Solver<G>::cost(double pull) const {
  return GraphCost<G>(graph_->list(), regularization_of(*graph_->problem, free_, pull));
}

// In 3D the optima under the logarithm and under g2o's residual are 1e-4 of the cost apart, so a tighter
// tolerance would not show in the reported chi2.
template <class G>
DescentLimits Solver<G>::limits(int max_iterations) const {
  return {max_iterations, G::dimension == 2 ? 1e-7 : 1e-6, graph_->negligible_cost()};
}

template <class G>
void Solver<G>::improve(int max_iterations, Call& call, Poses<G>& poses, double invert_below) {
  snap_to_pins(*graph_->problem, poses);
  free_ = find_free_poses(*graph_, poses);
  if (!free_.leaders.empty() || !graph_->problem->is_plain()) {
    descent_ = descend(cost(), equations_, limits(max_iterations), call.monitor(), poses);
    return;
  }
  GraphJob<G> job{graph_->list(), &poses, &equations_, limits(max_iterations), invert_below};
  call.solve_graph(&job);
  descent_ = std::move(job.result);
  if (invert_below >= 0 && descent_.linearized_at.empty()) linearize(poses);
}

template <class G>
void Solver<G>::solve(int max_iterations, Call& call, Poses<G>& poses, double invert_below) {
  improve(max_iterations, call, poses, invert_below);
  if (free_.leaders.empty()) return;
  const DescentLimits to_rounding{max_iterations, 1e-14, graph_->negligible_cost()};
  for (const double pull : pull_weights) descend(cost(pull), equations_, to_rounding, call.monitor(), poses);
  descent_ = descend(cost(), equations_, limits(max_iterations), call.monitor(), poses);
}

template <class G>
void Solver<G>::linearize(const Poses<G>& poses) {
  free_ = find_free_poses(*graph_, poses);
  descent_.linearized_at = poses;
  cost().linearize(poses, equations_);
}

template Regularization<Se2> regularization_of(const Problem<Se2>&, const FreePoses&, double);
template Regularization<Se3> regularization_of(const Problem<Se3>&, const FreePoses&, double);
template class Solver<Se2>;
template class Solver<Se3>;

}  // namespace surefoot
