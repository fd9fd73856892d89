#include "graph/se_sync/chordal_newton.hpp"

#include "factors/se2_edge.hpp"

namespace surefoot {
namespace {

struct ChordalResidual {
  ChordalResidual(const Edge<Se2>& edge, const Poses<Se2>& poses) {
    const Rigid2& a = poses[edge.from];
    const Rigid2& b = poses[edge.to];
    const Rigid2 predicted = Rigid2{0, 0, 0, a.cos, a.sin} * edge.measured;
    arm_x = predicted.x;
    arm_y = predicted.y;
    x = b.x - a.x - arm_x;
    y = b.y - a.y - arm_y;
    cos = b.cos * predicted.cos + b.sin * predicted.sin;
    sin = b.sin * predicted.cos - b.cos * predicted.sin;
  }

  double arm_x;  ///< The measured translation, in world coordinates.
  double arm_y;
  double x;
  double y;
  double cos;  ///< Of the error in heading.
  double sin;
};

class ChordalCost final : public Cost<Se2> {
 public:
  explicit ChordalCost(const Subgraph<Se2>& graph) : graph_(&graph) {}

  [[nodiscard]] double evaluate(const Poses<Se2>& poses) const override {
    return chordal_cost(*graph_, poses);
  }

  /// The exact Hessian where it is positive definite, otherwise Gauss-Newton's.
  void linearize(const Poses<Se2>& poses, NormalEquations<Se2>& equations) const override {
    update_gradient(poses, equations);
    if (!factor_hessian(poses, true, equations)) factor_hessian(poses, false, equations);
  }

  void update_gradient(const Poses<Se2>& poses, NormalEquations<Se2>& equations) const override {
    equations.clear_gradient();
    for (int index = 0; index < graph_->size(); ++index) {
      const Edge<Se2>& edge = graph_->edge(index);
      const ChordalResidual r(edge, poses);
      add_planar_gradient(graph_->links[index], r.arm_x, r.arm_y,
                          {edge.tau * r.x, edge.tau * r.y, 2 * edge.kappa * r.sin}, equations);
    }
  }

 private:
  bool factor_hessian(const Poses<Se2>& poses, bool exact, NormalEquations<Se2>& equations) const {
    equations.matrix.clear();
    for (int index = 0; index < graph_->size(); ++index) {
      const Edge<Se2>& edge = graph_->edge(index);
      const ChordalResidual r(edge, poses);
      const double tau = edge.tau;
      const Symmetric3 weight{tau, 0, 0, tau, 0, 2 * edge.kappa * (exact ? r.cos : 1)};
      add_planar_hessian(index, graph_->links[index], r.arm_x, r.arm_y, weight, equations.matrix);
      if (exact)
        equations.matrix.add_diagonal(edge.from, {{{}, {}, {0, 0, tau * (r.x * r.arm_x + r.y * r.arm_y)}}});
    }
    return equations.matrix.factor();
  }

  const Subgraph<Se2>* graph_;
};

}  // namespace

double chordal_cost(const Subgraph<Se2>& graph, const Poses<Se2>& poses) {
  double sum = 0;
  for (int index = 0; index < graph.size(); ++index) {
    const Edge<Se2>& edge = graph.edge(index);
    const ChordalResidual r(edge, poses);
    sum += 2 * edge.kappa * ((r.cos - 1) * (r.cos - 1) + r.sin * r.sin) + edge.tau * (r.x * r.x + r.y * r.y);
  }
  return sum;
}

Descent<Se2> minimize_chordal(const Subgraph<Se2>& graph, Monitor& monitor, Poses<Se2>& poses) {
  NormalEquations<Se2> equations(graph.pattern);
  return descend(ChordalCost(graph), equations, {200, 1e-7, graph.negligible_cost()}, monitor, poses);
}

}  // namespace surefoot
