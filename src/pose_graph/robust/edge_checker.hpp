#pragma once

#include <span>
#include <vector>

#include "pose_graph/likelihood.hpp"
#include "sparse/block_covariance.hpp"

namespace surefoot {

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
  EdgeChecker(const Subgraph& graph, LikelihoodSolver& solver, const Frames& poses);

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
  [[nodiscard]] double least_chi2(const PlanarEdge& edge, const Eigen::Vector3d& residual,
                                  const Symmetric3& added) const;
  Offset common_offset(std::span<const int> links);
  Symmetric3 spread(const PlanarEdge& edge, const Jacobians& jacobians);

  const Subgraph* graph_;
  const Frames* at_;  ///< Jacobians are taken where the factor was.
  const Frames* poses_;
  BlockCovariance<3> covariance_;
  std::vector<Symmetric3> marginals_;
};

}  // namespace surefoot
