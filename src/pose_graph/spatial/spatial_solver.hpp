#pragma once

#include "pose_graph/descent.hpp"
#include "pose_graph/free_directions.hpp"
#include "pose_graph/spatial/residuals.hpp"

namespace surefoot {

class Call;

/// H step = -g over a right perturbation of each node, with the world held.
class SpatialEquations {
 public:
  explicit SpatialEquations(const CholeskyPattern& pattern) : matrix(pattern), descent(6 * pattern.size()) {
    matrix.hold(SpatialProblem::world);
  }

  /// The Hessian of an edge whose residual changes by by_to (x_to - carry x_from).
  void add_stiffness(int index, Link link, const Mat6& by_to, const Mat6& carry, const Mat6& weight);

  /// After matrix.factor(): computes the step and returns the decrease in cost that the model predicts for
  /// it.
  double solve();
  void take_step(const Rigids& from, double length, Rigids& to) const;

  BlockCholesky<6> matrix;
  std::vector<double> descent;  ///< Minus half the gradient.

 private:
  std::vector<double> step_;
};

struct SpatialJob : GraphJobOf<SpatialSubgraph, Rigids, SpatialEquations> {};

/// The cpu backend's hot path.
void solve_on_host(SpatialJob& job, Monitor& monitor);

/// The maximum-likelihood poses of a subgraph, by Gauss-Newton.
class SpatialSolver {
 public:
  explicit SpatialSolver(const SpatialSubgraph& graph);

  /// Replaces `poses` with the chordal start if they are empty, or cost more than that and than `good_cost`.
  void start(Rigids& poses, double good_cost = 0) const;
  /// factor() is valid afterwards only if the cost ends at or below `invert_below`.
  void improve(int max_iterations, Call& call, Rigids& poses, double invert_below = -1);
  /// Both, and free directions end at their initial value, where the graph has one.
  void solve(int max_iterations, Call& call, Rigids& poses);
  /// Factors the Hessian at `poses`, without a step.
  void linearize(const Rigids& poses);

  [[nodiscard]] const DescentOf<Rigids>& descent() const { return descent_; }
  /// The Hessian at descent().linearized_at.
  [[nodiscard]] BlockCholesky<6>& factor() { return equations_.matrix; }
  [[nodiscard]] SpatialEquations& equations() { return equations_; }
  [[nodiscard]] const FreePoses& free_poses() const { return free_; }

 private:
  const SpatialSubgraph* graph_;
  SpatialEquations equations_;
  FreePoses free_;
  DescentOf<Rigids> descent_;
};

/// See find_free_poses for the plane; in spatial_free_poses.cpp.
FreePoses find_free_poses(const SpatialSubgraph& graph, const Rigids& poses);

}  // namespace surefoot
