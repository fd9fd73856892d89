#pragma once

#include "factors/graph_cost.hpp"
#include "graph/free_directions.hpp"

namespace surefoot {

class Call;

/// Moves the poses that pins hold to exactly their values.
template <class G>
void snap_to_pins(const Problem<G>& problem, Poses<G>& poses) {
  for (const Edge<G>& pin : problem.pins()) {
    if (pin.holds) poses[pin.to] = pin.measured;
  }
}

/// The chi2 that results report: g2o's cost on the kept edges and priors.
template <class G>
double reported_chi2(const Subgraph<G>& graph, const Poses<G>& poses) {
  double sum = 0;
  for (int link = 0; link < graph.size() && graph.edges[link] < graph.problem->measured_edges; ++link)
    sum += reported_cost(graph.edge(link), poses);
  return sum < 0 ? 0 : sum;
}

/// Damps the free directions. With a `pull`, relative to a typical edge, it also draws them to the vertices.
template <class G>
Regularization<G> regularization_of(const Problem<G>& problem, const FreePoses& free, double pull = 0);

/// The maximum-likelihood poses of a subgraph, by Gauss-Newton.
template <class G>
class Solver {
 public:
  explicit Solver(const Subgraph<G>& graph);

  /// Descends from `poses`. factor() is valid afterwards only if the cost ends at or below `invert_below`.
  void improve(int max_iterations, Call& call, Poses<G>& poses, double invert_below = -1);
  /// The same, and free directions end at their initial value, where the graph has one.
  void solve(int max_iterations, Call& call, Poses<G>& poses, double invert_below = -1);
  /// Factors the Hessian at `poses`, without a step.
  void linearize(const Poses<G>& poses);

  [[nodiscard]] const Descent<G>& descent() const { return descent_; }
  /// The Hessian at descent().linearized_at.
  [[nodiscard]] BlockCholesky<G::dof>& factor() { return equations_.matrix; }
  /// The poses that pins hold do not move in them.
  [[nodiscard]] NormalEquations<G>& equations() { return equations_; }
  [[nodiscard]] const FreePoses& free_poses() const { return free_; }

 private:
  [[nodiscard]] GraphCost<G> cost(double pull = 0) const;
  [[nodiscard]] DescentLimits limits(int max_iterations) const;

  const Subgraph<G>* graph_;
  NormalEquations<G> equations_;
  FreePoses free_;
  Descent<G> descent_;
};

extern template class Solver<Se2>;
extern template class Solver<Se3>;

}  // namespace surefoot
