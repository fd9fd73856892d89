#include "graph/robust/edge_checker.hpp"

#include <array>

#include "math/ldlt.hpp"

// With P the covariance of the poses, and J and r an edge's whitened Jacobian and residual, a kept edge has
// chi2 = r' (I - J P J')^-1 r and a rejected one chi2 = r' (I + J P J')^-1 r. The two matrices are its
// redundancy and its spread.

namespace surefoot {
namespace {

/// A kept edge that nothing else checks has no redundancy and no residual. This settles 0 / 0 in its favour.
constexpr double least_redundancy = 1e-6;

constexpr Symmetric3 identity3{1, 0, 0, 1, 0, 1};

Eigen::Matrix3d lever(double dx, double dy) { return Se2::adjoint_between({}, {dx, dy}); }

/// Drift bends a long loop into an arc. The logarithm follows the arc, where the plain residual cuts it.
Eigen::Vector3d arc_residual(const Edge<Se2>& edge, const Poses<Se2>& poses) {
  if (edge.partial()) return edge_residual(edge, poses);
  const Eigen::Vector3d twist = ((poses[edge.from] * edge.measured).inverse() * poses[edge.to]).log();
  const Rigid2& z = edge.measured;
  return {z.cos * twist[0] - z.sin * twist[1], z.sin * twist[0] + z.cos * twist[1], twist[2]};
}

/// `whitened` is the covariance between an edge's poses, in units of the edge's noise.
double influence_of(const Edge<Se2>& edge, const Eigen::Matrix3d& root, const Symmetric3& whitened) {
  if (edge.partial()) return whitened.xx + whitened.yy + whitened.tt;
  // Undoing the whitening keeps one very stiff direction from making a well-checked edge look decisive.
  const Eigen::Matrix3d colour = edge.information.inverse().matrix() * root.transpose();
  const Eigen::Vector3d variance = (colour * whitened.matrix()).cwiseProduct(colour).rowwise().sum();
  return edge.tau * (variance[0] + variance[1]) + edge.kappa * variance[2];
}

double volume_of(const Edge<Se2>& edge, const Symmetric3& spread) {
  return edge.partial() ? 0 : std::sqrt(spread.determinant() / edge.information.determinant());
}

/// `whole - explained`, kept positive definite. Far from the anchor, rounding can exceed the least floor.
Symmetric3 remainder(const Symmetric3& whole, const Symmetric3& explained) {
  const Symmetric3 exact = whole + explained * -1;
  double floor = least_redundancy;
  for (int attempt = 0; attempt < 6; ++attempt, floor *= 10) {
    const Symmetric3 margin = exact + whole * (floor / 2);
    if (margin.xx > 0 && margin.adjugate().tt > 0 && margin.determinant() > 0) return exact + whole * floor;
  }
  return whole;
}

}  // namespace

struct EdgeChecker::Jacobians {
  Jacobians(const Edge<Se2>& edge, const Poses<Se2>& at)
      : root(Ldlt<3>(edge.information.matrix(), 1e-12).root()),
        arm(lever(at[edge.to].x - at[edge.from].x, at[edge.to].y - at[edge.from].y)),
        to(root) {
    const Rigid2& a = at[edge.from];
    to.col(0) = a.cos * root.col(0) - a.sin * root.col(1);
    to.col(1) = a.sin * root.col(0) + a.cos * root.col(1);
  }

  [[nodiscard]] Eigen::Matrix3d from() const { return -to * arm; }

  Eigen::Matrix3d root;
  Eigen::Matrix3d arm;
  Eigen::Matrix3d to;
};

EdgeChecker::EdgeChecker(const Subgraph<Se2>& graph, Solver<Se2>& solver, const Poses<Se2>& poses)
    : graph_(&graph),
      at_(&solver.descent().linearized_at),
      poses_(&poses),
      covariance_(solver.factor()),
      marginals_(graph.nodes()) {
  for (int node = 0; node < graph.nodes(); ++node)
    marginals_[node] = Symmetric3::of(to_matrix(covariance_.marginal(node)));
}

Symmetric3 EdgeChecker::redundancy(int link, const Jacobians& j) const {
  const auto [from, to] = graph_->links[link];
  // Subtracting in world coordinates first cancels the large uncertainty that the two poses share.
  const Eigen::Matrix3d across = j.arm * to_matrix(covariance_.across(link, {from, to}));
  const Eigen::Matrix3d relative =
      (marginals_[to] + marginals_[from].shifted(j.arm(1, 2), -j.arm(0, 2))).matrix() - across -
      across.transpose();
  return remainder(identity3, Symmetric3::of(j.to * relative * j.to.transpose()));
}

double EdgeChecker::least_chi2(const Edge<Se2>& edge, const Eigen::Vector3d& residual,
                               const Symmetric3& added) const {
  if (edge.partial()) return 0;
  const Rigid2& a = (*at_)[edge.from];
  const Rigid2& b = (*at_)[edge.to];
  // However two errors are correlated, their difference has at most twice the sum of their covariances.
  const Symmetric3 most = (marginals_[edge.to] + marginals_[edge.from].shifted(b.x - a.x, b.y - a.y)) * 2;
  return (most.rotated(a.cos, -a.sin) + edge.information.inverse() + added).inverse().quadratic(residual);
}

Symmetric3 EdgeChecker::spread(const Edge<Se2>& edge, const Jacobians& j) {
  const std::array<BlockCovariance<3>::Term, 2> terms{
      {{edge.from, to_block(j.from())}, {edge.to, to_block(j.to)}}};
  return identity3 + Symmetric3::of(to_matrix(covariance_.propagate(terms)));
}

EdgeCheck EdgeChecker::check_kept(int link) const {
  const Edge<Se2>& edge = graph_->edge(link);
  const Jacobians j(edge, *at_);
  const Symmetric3 inverse = redundancy(link, j).inverse();
  return {graph_->edges[link], inverse.quadratic(j.root * edge_residual(edge, *poses_)),
          influence_of(edge, j.root, inverse + identity3 * -1), volume_of(edge, inverse)};
}

/// A rigid offset b between two stretches adds B b to the residuals of the edges that join them.
struct EdgeChecker::Offset {
  std::vector<BlockCovariance<3>::Term> terms;  ///< B'J, node by node.
  Eigen::Vector3d force;                        ///< B'r.
  Symmetric3 stiffness;  ///< B'B - B'J P J'B: how firmly the rest of the graph resists b.
};

EdgeChecker::Offset EdgeChecker::common_offset(std::span<const int> links) {
  const Rigid2& centre = (*at_)[graph_->links[links.front()].to];
  Eigen::Matrix3d whole = Eigen::Matrix3d::Zero();
  Eigen::Vector3d force = Eigen::Vector3d::Zero();
  std::vector<BlockCovariance<3>::Term> terms;
  terms.reserve(2 * links.size());
  for (const int link : links) {
    const Edge<Se2>& edge = graph_->edge(link);
    const Jacobians j(edge, *at_);
    const Rigid2& to = (*at_)[edge.to];
    const Eigen::Matrix3d offset =
        ((edge.to > edge.from ? 1 : -1) * j.to * lever(to.x - centre.x, to.y - centre.y)).transpose();
    whole += offset * offset.transpose();
    force += offset * (j.root * edge_residual(edge, *poses_));
    terms.push_back({edge.from, to_block(offset * j.from())});
    terms.push_back({edge.to, to_block(offset * j.to)});
  }
  const Symmetric3 stiffness =
      remainder(Symmetric3::of(whole), Symmetric3::of(to_matrix(covariance_.propagate(terms))));
  return {std::move(terms), force, stiffness};
}

EdgeCheck EdgeChecker::check_together(std::span<const int> links) {
  const Offset offset = common_offset(links);
  return {0, offset.stiffness.inverse().quadratic(offset.force), 0,
          1 / std::sqrt(offset.stiffness.determinant())};
}

EdgeCheck EdgeChecker::check_rejected(int edge, double limit) {
  const Edge<Se2>& closure = graph_->problem->edges[edge];
  const Eigen::Vector3d residual = arc_residual(closure, *poses_);
  if (const double least = least_chi2(closure, residual, {}); least > limit) return {edge, least};
  const Jacobians j(closure, *at_);
  const Symmetric3 exact = spread(closure, j);
  return {edge, exact.inverse().quadratic(j.root * residual),
          influence_of(closure, j.root, exact + identity3 * -1), volume_of(closure, exact)};
}

// Setting the offset free moves the poses by U M B'r and adds U M U' to their covariance, where U = P J'B and
// M is the inverse of the stiffness.
std::vector<double> EdgeChecker::chi2_without(std::span<const int> links, std::span<const int> rivals,
                                              double limit) {
  const Offset offset = common_offset(links);
  const Eigen::Matrix3d release = offset.stiffness.inverse().matrix();
  const Eigen::Vector3d released = release * offset.force;
  covariance_.correlate(offset.terms);

  std::vector<double> values;
  for (const int index : rivals) {
    const Edge<Se2>& edge = graph_->problem->edges[index];
    const Rigid2& a = (*at_)[edge.from];
    const Rigid2& b = (*at_)[edge.to];
    Eigen::Matrix3d to_local;
    to_local << a.cos, a.sin, 0, -a.sin, a.cos, 0, 0, 0, 1;
    const Eigen::Matrix3d coupling =
        to_local * (to_matrix(covariance_.response(edge.to)) -
                    lever(b.x - a.x, b.y - a.y) * to_matrix(covariance_.response(edge.from)));
    const Eigen::Vector3d residual = arc_residual(edge, *poses_) + coupling * released;
    const Symmetric3 freed = Symmetric3::of(coupling * release * coupling.transpose());
    values.push_back(least_chi2(edge, residual, freed));
    if (values.back() > limit) continue;
    const Jacobians j(edge, *at_);
    const Symmetric3 exact = spread(edge, j) + Symmetric3::of(j.root * freed.matrix() * j.root.transpose());
    values.back() = exact.inverse().quadratic(j.root * residual);
  }
  return values;
}

}  // namespace surefoot
