#pragma once

#include "graph/se_sync/data_matrix.hpp"

// For any diagonal L with Q - L positive semidefinite, trace(L) bounds the chordal cost from below. A
// critical point Y offers L = diag(Q Y Y*), whose trace is its own cost. Every bound here is proved by a
// Cholesky factorisation that succeeds; the eigenvalue only suggests which one to try.

namespace surefoot {

struct DualBound {
  double value = 0;
  bool tight = false;  ///< The point solves the relaxation.
  Lifted escape;       ///< If not, a direction of negative curvature: one column.
};

/// How far above a lower bound a cost may lie and still count as equal: a hundred-thousandth, or the
/// rounding error of the factorisation if that is larger.
double certificate_gap(const Subgraph<Se2>& graph, const Poses<Se2>& poses, double cost);

DualBound dual_bound(DataMatrix& data, const Lifted& y, double gap);

}  // namespace surefoot
