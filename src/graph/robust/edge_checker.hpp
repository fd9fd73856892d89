#pragma once

#include <span>
#include <vector>

#include "graph/solver.hpp"
#include "sparse/block_covariance.hpp"

namespace surefoot {

/// A residual under the chordal cost's weights, which unlike the full information have no stiff direction.
inline double isotropic_chi2(const Edge<Se2>& edge, const Eigen::Vector3d& residual) {
  return edge.tau * residual.head<2>().squaredNorm() + edge.kappa * residual[2] * residual[2];
}

/// A suspect edge against all the other kept edges, whether or not it is kept itself.
struct EdgeCheck {
  int edge = 0;
  /// By how much the optimal cost is higher with the edge than without, to first order. For a true edge this
  /// is chi-square distributed, however well or badly the rest of the graph knows its two poses.
  double chi2 = 0;
  /// The variance that the other edges leave between its two poses, over the edge's own isotropic noise:
  /// near zero where they already fix the poses, and large where this edge alone shapes the map.
  double influence = 0;
  /// The root of the determinant of its residual's covariance, in square metres times radians. Zero where
  /// there is none: for a partial edge, or where a bound settled the matter.
  double volume = 0;
};

/// Tests edges against a solved graph's covariance.
class EdgeChecker {
 public:
  /// `solver` has converged to `poses` on `graph`. All three must outlive this.
  EdgeChecker(const Subgraph<Se2>& graph, Solver<Se2>& solver, const Poses<Se2>& poses);

  /// For the edge at position `link` of the subgraph.
  [[nodiscard]] EdgeCheck check_kept(int link) const;

  /// Kept edges between the same two stretches vouch for one another, so this tests them as one: whether
  /// they share a rigid offset from the rest of the graph. `edge` and `influence` are left at zero.
  EdgeCheck check_together(std::span<const int> links);

  /// For an edge of the problem. Where a cheap bound shows that chi2 exceeds `limit`, it holds that bound.
  EdgeCheck check_rejected(int edge, double limit);

  /// The chi2 that each of the rejected edges `rivals` would have if the kept edges at `links` were let go
  /// together; or a lower bound on it, where that exceeds `limit`.
  std::vector<double> chi2_without(std::span<const int> links, std::span<const int> rivals, double limit);

 private:
  struct Jacobians;
  struct Offset;

  [[nodiscard]] Symmetric3 redundancy(int link, const Jacobians& jacobians) const;
  [[nodiscard]] double least_chi2(const Edge<Se2>& edge, const Eigen::Vector3d& residual,
                                  const Symmetric3& added) const;
  Offset common_offset(std::span<const int> links);
  Symmetric3 spread(const Edge<Se2>& edge, const Jacobians& jacobians);

  const Subgraph<Se2>* graph_;
  const Poses<Se2>* at_;  ///< Jacobians are taken where the factor was.
  const Poses<Se2>* poses_;
  BlockCovariance<3> covariance_;
  std::vector<Symmetric3> marginals_;
};

}  // namespace surefoot
