#pragma once

#include "factors/descent.hpp"
#include "graph/subgraph.hpp"

namespace surefoot {

/// The chordal cost, the sum of kappa |Rj - Ri Rij|_F^2 + tau |tj - ti - Ri tij|^2.
double chordal_cost(const Subgraph<Se2>& graph, const Poses<Se2>& poses);

/// Descends to a local minimum of the chordal cost: the lowest step of the staircase, where Newton's method
/// on 3 x 3 blocks is much faster than a general Riemannian solver.
Descent<Se2> minimize_chordal(const Subgraph<Se2>& graph, Monitor& monitor, Poses<Se2>& poses);

}  // namespace surefoot
