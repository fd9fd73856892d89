#include "graph/se_sync/chordal_newton.hpp"

namespace surefoot {
namespace {

/// One edge's chordal cost, with half its derivatives by right perturbations of the two poses.
class SpatialChordalEdge {
 public:
  SpatialChordalEdge(const Edge<Se3>& edge, const Poses<Se3>& poses)
      : edge_(&edge),
        kappa_(chordal_kappa(edge)),
        relative_(poses[edge.from].to(poses[edge.to])),
        residual_(relative_.translation - edge.measured.translation) {}

  [[nodiscard]] double cost() const {
    return kappa_ * (relative_.rotation - edge_->measured.rotation).squaredNorm() +
           edge_->tau * residual_.squaredNorm();
  }

  void subtract_gradient(Eigen::Ref<Vec6> from, Eigen::Ref<Vec6> to) const {
    const Mat3 error = rotation_error();
    const Vec3 by_rotation =
        kappa_ * Vec3(error(2, 1) - error(1, 2), error(0, 2) - error(2, 0), error(1, 0) - error(0, 1));
    const Vec3 by_translation = edge_->tau * residual_;
    to.head<3>() -= relative_.rotation.transpose() * by_translation;
    to.tail<3>() -= by_rotation;
    from.head<3>() += by_translation;
    from.tail<3>() +=
        edge_->measured.rotation * by_rotation + edge_->measured.translation.cross(by_translation);
  }

  /// Gauss-Newton's Hessian, or the exact one but for a term that sums to zero at a critical point.
  void add_hessian(int index, bool exact, BlockCholesky<6>& matrix) const {
    const auto& [turn, shift] = edge_->measured;
    const double tau = edge_->tau;
    const Mat3 identity = Mat3::Identity();
    const Mat3 error = rotation_error();
    const Mat3 arm = skew(shift);
    Mat6 to = Se3::diagonal(tau, 2 * kappa_);
    Mat6 from = to;
    if (exact) {
      const Mat3 curvature = kappa_ * (error.trace() * identity - (error + error.transpose()) / 2);
      const Mat3 outer = residual_ * shift.transpose();
      to.bottomRightCorner<3, 3>() = curvature;
      from.bottomRightCorner<3, 3>() = turn * curvature * turn.transpose() +
                                       tau * (outer.trace() * identity - (outer + outer.transpose()) / 2);
    }
    from.bottomLeftCorner<3, 3>() = tau * arm;
    from.bottomRightCorner<3, 3>() -= tau * arm * arm;
    Mat6 link = Mat6::Zero();
    link.topLeftCorner<3, 3>() = -tau * relative_.rotation;
    link.bottomLeftCorner<3, 3>() = -tau * arm * relative_.rotation;
    link.bottomRightCorner<3, 3>() = kappa_ * turn * (error.transpose() - error.trace() * identity);
    matrix.add_diagonal(edge_->to, to_block(to));
    matrix.add_diagonal(edge_->from, to_block(from));
    matrix.add_link(index, {edge_->from, edge_->to}, to_block(link));
  }

 private:
  [[nodiscard]] Mat3 rotation_error() const {
    return edge_->measured.rotation.transpose() * relative_.rotation;
  }

  const Edge<Se3>* edge_;
  double kappa_;
  Rigid relative_;
  Vec3 residual_;  ///< Of the translation, in the frame of `from`.
};

class SpatialChordalCost final : public Cost<Se3> {
 public:
  explicit SpatialChordalCost(const Subgraph<Se3>& graph) : graph_(&graph) {}

  [[nodiscard]] double evaluate(const Poses<Se3>& poses) const override {
    return chordal_cost(*graph_, poses);
  }

  /// The exact Hessian where it is positive definite, otherwise Gauss-Newton's.
  void linearize(const Poses<Se3>& poses, NormalEquations<Se3>& equations) const override {
    update_gradient(poses, equations);
    if (!factor_chordal_hessian(*graph_, poses, true, equations.matrix))
      factor_chordal_hessian(*graph_, poses, false, equations.matrix);
  }

  void update_gradient(const Poses<Se3>& poses, NormalEquations<Se3>& equations) const override {
    equations.clear_gradient();
    for (int index = 0; index < graph_->size(); ++index) {
      const Edge<Se3>& edge = graph_->edge(index);
      SpatialChordalEdge(edge, poses)
          .subtract_gradient(equations.minus_gradient(edge.from), equations.minus_gradient(edge.to));
    }
  }

 private:
  const Subgraph<Se3>* graph_;
};

}  // namespace

double chordal_cost(const Subgraph<Se3>& graph, const Poses<Se3>& poses) {
  double sum = 0;
  for (int index = 0; index < graph.size(); ++index)
    sum += SpatialChordalEdge(graph.edge(index), poses).cost();
  return sum;
}

bool factor_chordal_hessian(const Subgraph<Se3>& graph, const Poses<Se3>& poses, bool exact,
                            BlockCholesky<6>& matrix) {
  matrix.clear();
  for (int index = 0; index < graph.size(); ++index)
    SpatialChordalEdge(graph.edge(index), poses).add_hessian(index, exact, matrix);
  return matrix.factor();
}

Descent<Se3> minimize_chordal(const Subgraph<Se3>& graph, Monitor& monitor, Poses<Se3>& poses) {
  NormalEquations<Se3> equations(graph.pattern);
  return descend(SpatialChordalCost(graph), equations, {200, 1e-7, graph.negligible_cost()}, monitor, poses);
}

double jacobi_gain(const Subgraph<Se3>& graph, const Poses<Se3>& poses) {
  std::vector<Vec6> gradient(graph.nodes(), Vec6::Zero());
  std::vector<Vec6> diagonal(graph.nodes(), Vec6::Zero());
  for (int index = 0; index < graph.size(); ++index) {
    const Edge<Se3>& edge = graph.edge(index);
    SpatialChordalEdge(edge, poses).subtract_gradient(gradient[edge.from], gradient[edge.to]);
    for (const int node : {edge.from, edge.to}) {
      diagonal[node].head<3>().array() += edge.tau;
      diagonal[node].tail<3>().array() += 2 * chordal_kappa(edge);
    }
    const Vec3 squares = edge.measured.translation.cwiseAbs2();
    diagonal[edge.from].tail<3>().array() += edge.tau * (squares.sum() - squares.array());
  }
  double gain = 0;
  for (int node = 1; node < graph.nodes(); ++node)
    gain += gradient[node].cwiseAbs2().cwiseQuotient(diagonal[node]).sum();
  return gain;
}

}  // namespace surefoot
