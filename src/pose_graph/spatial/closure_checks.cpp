#include "pose_graph/spatial/closure_checks.hpp"

#include "pose_graph/spatial/information_6d.hpp"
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
Weighed weigh_residual(Vec6 residual, Mat6 spread, double floor) {
  Weighed weighed;
  for (int k = 0; k < 6; ++k) {
    const double pivot = std::max(spread(k, k), floor);
    weighed.chi2 += residual[k] * residual[k] / pivot;
    weighed.determinant *= pivot;
    if (!(spread(k, k) > floor)) continue;
    const Vec6 column = spread.col(k);
    residual -= residual[k] / pivot * column;
    spread -= column * column.transpose() / pivot;
  }
  return weighed;
}

class ClosureChecker {
 public:
  ClosureChecker(const SpatialSubgraph& graph, const SpatialSolver& solver, const Rigids& poses, double limit)
      : graph_(&graph),
        at_(&solver.descent().linearized_at),
        poses_(&poses),
        limit_(limit),
        covariance_(solver.factor()) {}

  /// `link` is the edge's position in the subgraph, or -1.
  ClosureCheck check(int index, int link) {
    const SpatialEdge& edge = graph_->problem->edges[index];
    const Mat6 root = InformationRoot(edge.information).rows;
    const LinearEdge linear(edge, *at_);  // Where the factor was taken.
    const Mat6 to = root * linear.by_to;
    const Vec6 residual = root * spatial_residual(edge, *poses_);
    const Mat6 apart = matrix_of(covariance_.marginal(edge.to)) +
                       linear.carry * matrix_of(covariance_.marginal(edge.from)) * linear.carry.transpose();
    const double exponent = 0.5 / std::max(edge.rank, 1);
    if (link >= 0) {
      const Mat6 across = linear.carry * matrix_of(covariance_.across(link, graph_->links[link]));
      const Mat6 explained = to * (apart - across - across.transpose()) * to.transpose();
      const Weighed weighed =
          weigh_residual(residual, Mat6::Identity() - explained, least_spatial_redundancy);
      return {index, true, edge.rank, weighed.chi2, std::pow(weighed.determinant, -exponent)};
    }
    // However two errors are correlated, their difference has at most twice the sum of their covariances.
    const double least = weigh_residual(residual, Mat6::Identity() + 2 * to * apart * to.transpose(), 1).chi2;
    if (least > limit_) return {index, false, edge.rank, least, HUGE_VAL};
    const std::array<BlockCovariance<6>::Term, 2> terms{
        {{edge.from, block_of(-to * linear.carry)}, {edge.to, block_of(to)}}};
    const Weighed weighed =
        weigh_residual(residual, Mat6::Identity() + matrix_of(covariance_.propagate(terms)), 1);
    return {index, false, edge.rank, weighed.chi2, std::pow(weighed.determinant, exponent)};
  }

 private:
  const SpatialSubgraph* graph_;
  const Rigids* at_;
  const Rigids* poses_;
  double limit_;
  BlockCovariance<6> covariance_;
};

}  // namespace

std::vector<ClosureCheck> check_closures(const SpatialSubgraph& graph, const SpatialSolver& solver,
                                         const Rigids& poses, double limit, Monitor& monitor) {
  ClosureChecker checker(graph, solver, poses, limit);
  std::vector<ClosureCheck> checks;
  for (int index = 0, link = 0; index < graph.problem->graph_edges; ++index) {
    const bool kept = link < graph.size() && graph.edges[link] == index;
    const SpatialEdge& edge = graph.problem->edges[index];
    if (edge.suspect && edge.rank > 0) checks.push_back(checker.check(index, kept ? link : -1));
    link += kept ? 1 : 0;
    monitor.poll();
  }
  return checks;
}

}  // namespace surefoot
