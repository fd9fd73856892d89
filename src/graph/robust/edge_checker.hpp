#pragma once

#include <span>

#include "graph/solver.hpp"
#include "sparse/block_covariance.hpp"

namespace surefoot {

/// An edge against all the other kept edges, whether or not it is kept itself.
struct EdgeCheck {
  /// By how much the optimal cost is higher with the edge than without, to first order. For a true edge this
  /// is chi-square distributed, however well or badly the rest of the graph knows its two poses.
  double chi2 = 0;
  double own_chi2 = 0;    ///< Of its residual at the present poses.
  double redundancy = 0;  ///< For a kept edge, the expected `own_chi2`: its share of the graph's redundancy.
  /// Half the log determinant of the covariance of its whitened residual, as the other edges predict that.
  double log_width = 0;
  /// The variance that the other edges leave between its poses, over the edge's own, as a mean over the axes.
  /// It is near zero where they fix the poses, and large where this edge alone shapes the map.
  double influence = 0;
  double position_variance = 0;  ///< What they leave of the relative position, summed over the axes.
};

template <class G>
struct FullCheck : EdgeCheck {
  typename G::Matrix spread = G::Matrix::Identity();  ///< The covariance whose determinant `log_width` has.
};

/// Tests edges against a solved graph's covariance.
template <class G>
class EdgeChecker {
 public:
  /// `solver` has converged to `poses` on `graph`. All three must outlive this.
  EdgeChecker(const Subgraph<G>& graph, Solver<G>& solver, const Poses<G>& poses);

  /// For the edge at position `link` of the subgraph.
  [[nodiscard]] FullCheck<G> check_kept(int link) const;

  /// Kept edges between the same two stretches mask each other's error, so this tests them as one: whether
  /// they share a rigid offset from the rest of the graph. The offset is whitened as the first edge is.
  FullCheck<G> check_together(std::span<const int> links);

  /// For an edge of the problem. Where a cheap bound shows that chi2 exceeds `limit`, the check holds only
  /// that bound and `own_chi2`.
  FullCheck<G> check_rejected(int index, double limit);

 private:
  using Matrix = typename G::Matrix;
  using Vector = typename G::Vector;
  struct Whitened;

  [[nodiscard]] Matrix marginal(int node) const { return to_matrix(covariance_.marginal(node)); }
  double chi2_bound(const Edge<G>& edge, const Whitened& whitened, const Vector& residual);
  void correlate_with_hub();

  const Subgraph<G>* graph_;
  const Poses<G>* at_;  ///< Jacobians are taken where the factor was.
  const Poses<G>* poses_;
  BlockCovariance<G::dof> covariance_;
  bool has_hub_ = false;
};

}  // namespace surefoot
