#include "graph/robust/closure_checks.hpp"

#include "math/information.hpp"
#include "math/ldlt.hpp"
#include "sparse/block_covariance.hpp"

// With P the covariance of the poses, and J and r an edge's whitened Jacobian and residual, a kept edge has
// chi2 = r' (I - J P J')^-1 r and a rejected one chi2 = r' (I + J P J')^-1 r.

namespace surefoot {
namespace {

/// A kept edge that nothing else checks has no redundancy and no residual. This settles 0 / 0 in its favour.
constexpr double least_spatial_redundancy = 1e-6;

struct Weighed {
  double chi2 = 0;
  double determinant = 1;
};

/// r' S^-1 r, where no pivot of S counts as less than `floor`.
Weighed weigh_residual(const Vec6& residual, const Mat6& spread, double floor) {
  const Ldlt<6> factor(spread, 0, floor);
  return {factor.inverse_quadratic(residual), factor.determinant()};
}

class ClosureChecker {
 public:
  ClosureChecker(const Subgraph<Se3>& graph, Solver<Se3>& solver, const Poses<Se3>& poses)
      : graph_(&graph), at_(&solver.descent().linearized_at), poses_(&poses), covariance_(solver.factor()) {}

  [[nodiscard]] ClosureCheck check_kept(int link) const {
    const Edge<Se3>& edge = graph_->edge(link);
    const Whitened w(edge, *at_, *poses_);
    const Mat6 across = to_matrix(covariance_.across(link, graph_->links[link]));
    const Mat6 half =
        w.carry * (to_matrix(covariance_.marginal(edge.from)) * w.carry.transpose() / 2 - across);
    const Mat6 relative = to_matrix(covariance_.marginal(edge.to)) + half + half.transpose();
    const Weighed weighed = weigh_residual(w.residual, Mat6::Identity() - w.to * relative * w.to.transpose(),
                                           least_spatial_redundancy);
    return {graph_->edges[link], true, edge.rank, weighed.chi2,
            std::pow(weighed.determinant, -0.5 / edge.rank)};
  }

  ClosureCheck check_rejected(int index, double limit) {
    const Edge<Se3>& edge = graph_->problem->edges[index];
    const Whitened w(edge, *at_, *poses_);
    if (const double least = least_chi2(edge, w); least > limit)
      return {index, false, edge.rank, least, HUGE_VAL};
    const std::array<BlockCovariance<6>::Term, 2> terms{
        {{edge.from, to_block(-w.to * w.carry)}, {edge.to, to_block(w.to)}}};
    const Weighed weighed =
        weigh_residual(w.residual, Mat6::Identity() + to_matrix(covariance_.propagate(terms)), 1 - 1e-9);
    return {index, false, edge.rank, weighed.chi2, std::pow(weighed.determinant, 0.5 / edge.rank)};
  }

 private:
  struct Whitened {
    /// The Jacobians are taken `at` the poses where the factor was.
    Whitened(const Edge<Se3>& edge, const Poses<Se3>& at, const Poses<Se3>& poses) {
      const Mat6 root = InformationRoot<6>(edge.information).rows;
      const Linearized<Se3> linear(edge, at);
      to = root * linear.jacobian;
      carry = linear.adjoint;
      residual = root * edge_residual(edge, poses);
    }

    Mat6 to;
    Mat6 carry;
    Vec6 residual;
  };

  /// Most of a pose's error is shared with the whole map. That part is taken exactly, through the last pose
  /// of the factor, which lies in the thick of the graph. However the two remainders are correlated, their
  /// difference has at most twice the sum of their covariances.
  double least_chi2(const Edge<Se3>& edge, const Whitened& w) {
    if (!has_hub_) find_hub();
    const Mat6 shared_to = to_matrix(covariance_.response(edge.to));
    const Mat6 shared_from = w.carry * to_matrix(covariance_.response(edge.from));
    const Mat6 apart = to_matrix(covariance_.marginal(edge.to)) +
                       w.carry * to_matrix(covariance_.marginal(edge.from)) * w.carry.transpose();
    const Mat6 shared = shared_to + shared_from;
    constexpr double rounding = 1e-6;
    const Mat6 most = (2 + rounding) * apart - shared * shared.transpose();
    return weigh_residual(w.residual, Mat6::Identity() + w.to * most * w.to.transpose(), 1 - 1e-9).chi2;
  }

  /// Correlates every pose with the hub's whitened error.
  void find_hub() {
    has_hub_ = true;
    const int hub = graph_->pattern.node_at.back();
    const InformationRoot<6> root(to_matrix(covariance_.marginal(hub)));
    const Mat6 whitening =
        root.rank < 6 ? Mat6::Zero() : Mat6(Ldlt<6>(root.rows * root.rows.transpose()).inverse() * root.rows);
    covariance_.correlate(std::array{BlockCovariance<6>::Term{hub, to_block(whitening)}});
  }

  const Subgraph<Se3>* graph_;
  const Poses<Se3>* at_;
  const Poses<Se3>* poses_;
  BlockCovariance<6> covariance_;
  bool has_hub_ = false;
};

}  // namespace

std::vector<ClosureCheck> check_closures(const Subgraph<Se3>& graph, Solver<Se3>& solver,
                                         const Poses<Se3>& poses, Monitor& monitor,
                                         const LimitFromKept& limit_from) {
  ClosureChecker checker(graph, solver, poses);
  std::vector<ClosureCheck> checks;
  std::vector<int> rejected;
  for (int index = 0, link = 0; index < graph.problem->graph_edges; ++index) {
    const bool kept = link < graph.size() && graph.edges[link] == index;
    const Edge<Se3>& edge = graph.problem->edges[index];
    if (edge.suspect && edge.rank > 0)
      kept ? checks.push_back(checker.check_kept(link)) : rejected.push_back(index);
    link += kept ? 1 : 0;
    monitor.poll();
  }
  const double limit = limit_from(checks);
  for (const int index : rejected) {
    checks.push_back(checker.check_rejected(index, limit));
    monitor.poll();
  }
  return checks;
}

}  // namespace surefoot
