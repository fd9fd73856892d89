#pragma once

#include "graph/se_sync/data_matrix.hpp"

// For any block-diagonal L with Q - L positive semidefinite, trace(L) is a lower bound on the chordal cost.
// The Lagrange multipliers at Y are the symmetric diagonal blocks of Q Y Y*, and their trace is Y's cost. L
// is those minus a multiple of the identity. Every bound here is proved by a Cholesky factorisation that
// succeeds; the eigenvalue only suggests which shift to try.

namespace surefoot {

template <class G>
struct DualBound {
  double value = 0;
  bool tight = false;  ///< The point solves the relaxation.
  Lifted<G> escape;    ///< If not, a direction of negative curvature: one column.
};

/// How far above a lower bound a cost may lie and still count as equal: a hundred-thousandth, or the
/// rounding error of the factorisation if that is larger.
template <class G>
double certificate_gap(const Subgraph<G>& graph, const Poses<G>& poses, double cost);

/// The best bound that the multipliers at `y` give, to about 1% of its distance from the cost.
template <class G>
DualBound<G> dual_bound(DataMatrix<G>& data, const Lifted<G>& y, double gap);

/// Tries the bounds that lie 1, 100, 10,000, ... gaps below the cost of `y`, with one factorisation each and
/// at most `max_attempts` in all. Returns the first that is proved, or zero.
template <class G>
double coarse_dual_bound(DataMatrix<G>& data, const Lifted<G>& y, double gap, int max_attempts);

}  // namespace surefoot
