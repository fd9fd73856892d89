#pragma once

#include "graph/estimate.hpp"
#include "graph/problem.hpp"
#include "graph/warm_start.hpp"
#include "runtime/call.hpp"

namespace surefoot {

/// Grows the map from the trusted edges. Each round solves, tests every suspect edge against all the others,
/// evicts the worst, and admits those that pass where the map is surest, so that it is firm before a false
/// edge gets the chance to fit.
Estimate<Se3> solve_spatial_robust(const Problem<Se3>& problem, WarmStart<Se3> warm, int max_iterations,
                                   Call& call);

}  // namespace surefoot
