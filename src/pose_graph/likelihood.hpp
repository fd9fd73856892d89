#pragma once

#include "pose_graph/descent.hpp"
#include "pose_graph/free_directions.hpp"

namespace surefoot {

class Call;

/// g2o's residual, with its translation in the frame of `from`.
inline Eigen::Vector3d edge_residual(const PlanarEdge& edge, const Frames& poses) {
  const Frame& a = poses[edge.from];
  const Frame& b = poses[edge.to];
  const double dx = b.x - a.x;
  const double dy = b.y - a.y;
  return {a.cos * dx + a.sin * dy - edge.measured.x, a.cos * dy - a.sin * dx - edge.measured.y,
          wrap_angle(b.theta - a.theta - edge.measured.theta)};
}

/// A residual under the chordal cost's weights, which unlike the full information have no stiff direction.
inline double isotropic_chi2(const PlanarEdge& edge, const Eigen::Vector3d& residual) {
  return edge.tau * residual.head<2>().squaredNorm() + edge.kappa * residual[2] * residual[2];
}

/// g2o's cost on the kept edges.
double chi2(const Subgraph& graph, const Frames& poses);

/// Moves the poses that pins hold to exactly their values.
void snap_to_pins(const PlanarProblem& problem, Frames& poses);

/// Equations in which those poses do not move.
NormalEquations pinned_equations(const Subgraph& graph);

/// Keeps the equations regular along free directions, and steps along them as short as possible.
void damp_free_poses(const PlanarProblem& problem, const FreePoses& free, NormalEquations& equations);

struct PlanarJob : GraphJobOf<Subgraph, Frames, NormalEquations> {};

/// The cpu backend's hot path.
void solve_on_host(PlanarJob& job, Monitor& monitor);

/// The maximum-likelihood poses under the full information matrices, by Gauss-Newton on g2o's cost.
class LikelihoodSolver {
 public:
  explicit LikelihoodSolver(const Subgraph& graph) : graph_(&graph), equations_(pinned_equations(graph)) {}

  /// Free directions end at their initial value, where the graph has one. factor() is valid afterwards only
  /// if the cost ends at or below `invert_below`.
  const Descent& solve(DescentLimits limits, Call& call, Frames& poses, double invert_below = -1);
  /// Factors the Hessian at `poses`, without a step.
  void linearize(const Frames& poses);

  [[nodiscard]] const Descent& descent() const { return descent_; }
  /// The Hessian at descent().linearized_at.
  [[nodiscard]] BlockCholesky<3>& factor() { return equations_.matrix; }
  [[nodiscard]] NormalEquations& equations() { return equations_; }
  [[nodiscard]] const FreePoses& free_poses() const { return free_; }

 private:
  const Subgraph* graph_;
  NormalEquations equations_;
  FreePoses free_;
  Descent descent_;
};

}  // namespace surefoot
