#pragma once

#include "factors/descent.hpp"
#include "graph/subgraph.hpp"

namespace surefoot {

/// The weight of |Rj - Ri Rij|_F^2 in 3D. That norm is twice the squared angle to second order, so half of
/// Edge::kappa matches the likelihood, as in SE-Sync. In the plane SE-Sync takes Edge::kappa itself.
inline double chordal_kappa(const Edge<Se3>& edge) { return edge.kappa / 2; }

/// The chordal cost, the sum of kappa |Rj - Ri Rij|_F^2 + tau |tj - ti - Ri tij|^2.
double chordal_cost(const Subgraph<Se2>& graph, const Poses<Se2>& poses);
double chordal_cost(const Subgraph<Se3>& graph, const Poses<Se3>& poses);

/// Factors half the cost's Hessian, exact or Gauss-Newton's, and returns true if it is positive definite.
bool factor_chordal_hessian(const Subgraph<Se3>& graph, const Poses<Se3>& poses, bool exact,
                            BlockCholesky<6>& matrix);

/// Descends to a local minimum of the chordal cost: the lowest rank of the staircase, where Newton's method
/// on the poses is much faster than a general Riemannian solver.
Descent<Se2> minimize_chordal(const Subgraph<Se2>& graph, Monitor& monitor, Poses<Se2>& poses);
Descent<Se3> minimize_chordal(const Subgraph<Se3>& graph, Monitor& monitor, Poses<Se3>& poses);

/// The decrease in chordal cost that the gradient and the Hessian's diagonal predict. It needs no
/// factorisation, and underestimates errors that vary slowly along the graph.
double jacobi_gain(const Subgraph<Se3>& graph, const Poses<Se3>& poses);

}  // namespace surefoot
