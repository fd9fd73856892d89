#include "graph/robust/edge_checker.hpp"

#include <utility>

#include "graph/robust/chance.hpp"
#include "math/ldlt.hpp"

// With P the covariance of the poses, and J and r an edge's whitened Jacobian and residual, a kept edge has
// chi2 = r' (I - J P J')^-1 r and a rejected one chi2 = r' (I + J P J')^-1 r. The first matrix is its
// redundancy. The second, or the inverse of the first, is its spread.

namespace surefoot {
namespace {

/// A kept edge that nothing else checks has no redundancy and no residual. This floor makes 0 / 0 zero.
constexpr double min_redundancy = 1e-6;

/// Drift bends a long loop into an arc. The logarithm follows the arc, where g2o's residual cuts across it.
Vec3 arc_residual(const Edge<Se2>& edge, const Poses<Se2>& poses) {
  if (edge.partial() || edge.model != nullptr) return edge_residual(edge, poses);
  const Vec3 twist = (poses[edge.from] * edge.measured).to(poses[edge.to]).log();
  const Rigid2& z = edge.measured;
  return {z.cos * twist[0] - z.sin * twist[1], z.sin * twist[0] + z.cos * twist[1], twist[2]};
}
Vec6 arc_residual(const Edge<Se3>& edge, const Poses<Se3>& poses) { return edge_residual(edge, poses); }

/// Factors `whole - explained`, kept positive definite. Far from the anchor, rounding can exceed the floor.
template <int N>
Ldlt<N> factor_remainder(const Eigen::Matrix<double, N, N>& whole,
                         const Eigen::Matrix<double, N, N>& explained) {
  for (double floor = min_redundancy;; floor *= 10) {
    Ldlt<N> factor((1 + floor) * whole - explained, 0, 0);
    if (factor.is_definite()) return factor;
    if (floor > 0.1) return Ldlt<N>(whole);
  }
}

/// Sets the influence and the position variance from `predicted`, the whitened covariance of the edge's
/// poses.
template <class G>
void set_influence(const Edge<G>& edge, const typename G::Matrix& root, const typename G::Matrix& predicted,
                   EdgeCheck& check) {
  if (edge.partial()) {
    check.influence = predicted.trace() / edge.rank;
    check.position_variance = predicted.trace() / edge.information.matrix().diagonal().maxCoeff();
    return;
  }
  // Without the whitening, one very stiff direction cannot make a well-checked edge look influential.
  typename G::Matrix colour = G::Matrix::Identity();
  for (int row = G::dof - 1; row >= 0; --row) {
    for (int k = row + 1; k < G::dof; ++k) colour.row(row) -= root(row, k) * colour.row(k);
    colour.row(row) /= root(row, row);
  }
  const typename G::Vector variance = (colour * predicted).cwiseProduct(colour).rowwise().sum();
  check.position_variance = variance.template head<G::dimension>().sum();
  const double rotation_variance = variance.template tail<G::dof - G::dimension>().sum();
  check.influence = (edge.tau * check.position_variance + edge.kappa * rotation_variance) / G::dof;
}

}  // namespace

template <class G>
struct EdgeChecker<G>::Whitened {
  Whitened(const Edge<G>& edge, const Poses<G>& at) : root(whitening_of(edge)) {
    const Linearized<G> linear(edge, at);
    jacobian = root * linear.jacobian;
    adjoint = linear.adjoint;
  }

  Matrix root;
  Matrix jacobian;
  Matrix adjoint;
};

template <class G>
EdgeChecker<G>::EdgeChecker(const Subgraph<G>& graph, Solver<G>& solver, const Poses<G>& poses)
    : graph_(&graph), at_(&solver.descent().linearized_at), poses_(&poses), covariance_(solver.factor()) {}

template <class G>
FullCheck<G> EdgeChecker<G>::check_kept(int link) const {
  const Edge<G>& edge = graph_->edge(link);
  const Whitened w(edge, *at_);
  // Subtracting before whitening cancels the large uncertainty that the two poses share.
  const Matrix across = to_matrix(covariance_.across(link, graph_->links[link]));
  const Matrix half = w.adjoint * (marginal(edge.from) * w.adjoint.transpose() / 2 - across);
  const Matrix explained =
      w.jacobian * (marginal(edge.to) + half + half.transpose()) * w.jacobian.transpose();
  const Ldlt<G::dof> redundancy = factor_remainder<G::dof>(Matrix::Identity(), explained);
  const Vector residual = w.root * edge_residual(edge, *poses_);
  FullCheck<G> check{{redundancy.inverse_quadratic(residual), residual.squaredNorm(),
                      std::clamp<double>(edge.rank - explained.trace(), 0, edge.rank),
                      -std::log(redundancy.determinant()) / 2},
                     redundancy.inverse()};
  set_influence(edge, w.root, check.spread - Matrix::Identity(), check);
  return check;
}

// A rigid offset b between the two stretches adds B b to the residuals. The rest of the graph resists it with
// the Hessian B'B - B'J P J'B, and its gradient is B'r.
template <class G>
FullCheck<G> EdgeChecker<G>::check_together(std::span<const int> links) {
  const Edge<G>& first = graph_->edge(links.front());
  Matrix whole = Matrix::Zero();
  Vector gradient = Vector::Zero();
  std::vector<typename BlockCovariance<G::dof>::Term> terms;
  terms.reserve(2 * links.size());
  for (const int link : links) {
    const Edge<G>& edge = graph_->edge(link);
    const Whitened w(edge, *at_);
    const Matrix offset =
        ((edge.to > edge.from ? 1 : -1) * w.jacobian * G::adjoint_between((*at_)[first.to], (*at_)[edge.to]))
            .transpose();
    const Matrix at_to = offset * w.jacobian;
    whole += offset * offset.transpose();
    gradient += offset * (w.root * edge_residual(edge, *poses_));
    terms.push_back({edge.from, to_block(-at_to * w.adjoint)});
    terms.push_back({edge.to, to_block(at_to)});
  }
  const Matrix explained = to_matrix(covariance_.propagate(terms));
  const Ldlt<G::dof> hessian = factor_remainder<G::dof>(whole, explained);
  const Ldlt<G::dof> alone(whole);
  const Whitened w(first, *at_);
  FullCheck<G> check{{hessian.inverse_quadratic(gradient), alone.inverse_quadratic(gradient),
                      std::clamp<double>(G::dof - (alone.inverse() * explained).trace(), 0, G::dof)},
                     w.jacobian * hessian.inverse() * w.jacobian.transpose()};
  check.log_width = std::log(Ldlt<G::dof>(check.spread).determinant()) / 2;
  set_influence(first, w.root, check.spread, check);
  return check;
}

template <class G>
FullCheck<G> EdgeChecker<G>::check_rejected(int index, double limit) {
  const Edge<G>& edge = graph_->problem->edges[index];
  const Whitened w(edge, *at_);
  const Vector residual = w.root * arc_residual(edge, *poses_);
  FullCheck<G> check{{.own_chi2 = residual.squaredNorm()}};
  if (check.own_chi2 > limit) {
    check.chi2 = chi2_bound(edge, w, residual);
    if (check.chi2 > limit) return check;
  }
  const std::array<typename BlockCovariance<G::dof>::Term, 2> terms{
      {{edge.from, to_block(-w.jacobian * w.adjoint)}, {edge.to, to_block(w.jacobian)}}};
  const Matrix predicted = to_matrix(covariance_.propagate(terms));
  check.spread += predicted;
  const Ldlt<G::dof> spread(check.spread);
  check.chi2 = spread.inverse_quadratic(residual);
  check.log_width = std::log(spread.determinant()) / 2;
  set_influence(edge, w.root, predicted, check);
  return check;
}

// Most of a pose's error is shared with the whole map. That part is taken exactly, through the last pose of
// the factor, which is well connected. However the two remainders are correlated, their difference has at
// most twice the sum of their covariances.
template <class G>
double EdgeChecker<G>::chi2_bound(const Edge<G>& edge, const Whitened& whitened, const Vector& residual) {
  if (!std::exchange(has_hub_, true)) correlate_with_hub();
  const Matrix& adjoint = whitened.adjoint;
  const Matrix shared =
      to_matrix(covariance_.response(edge.to)) + adjoint * to_matrix(covariance_.response(edge.from));
  const Matrix sum = marginal(edge.to) + adjoint * marginal(edge.from) * adjoint.transpose();
  constexpr double rounding = 1e-6;
  const Matrix upper = (2 + rounding) * sum - shared * shared.transpose();
  return Ldlt<G::dof>(Matrix::Identity() + whitened.jacobian * upper * whitened.jacobian.transpose())
      .inverse_quadratic(residual);
}

template <class G>
void EdgeChecker<G>::correlate_with_hub() {
  const int hub = graph_->pattern.node_at.back();
  const Ldlt<G::dof> factor(marginal(hub), 1e-9);
  const Matrix whitening = factor.is_definite() ? Matrix(factor.whitening().transpose()) : Matrix::Zero();
  covariance_.correlate(std::array{typename BlockCovariance<G::dof>::Term{hub, to_block(whitening)}});
}

template class EdgeChecker<Se2>;
template class EdgeChecker<Se3>;

}  // namespace surefoot
