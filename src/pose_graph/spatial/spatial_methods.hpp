#pragma once

#include "backend/call.hpp"
#include "pose_graph/estimate.hpp"
#include "pose_graph/spatial/spatial_problem.hpp"
#include "pose_graph/warm_start.hpp"

namespace surefoot {

/// Grows the map from the trusted edges. Each round solves, tests every suspect edge against all the others,
/// evicts the worst, and admits those that pass where the map is surest, so that it is firm before a false
/// edge gets the chance to fit.
EstimateOf<Rigids> solve_spatial_robust(const SpatialProblem& problem, WarmStartOf<Rigids> warm,
                                        int max_iterations, Call& call);

EstimateOf<Rigids> solve_spatial_least_squares(const SpatialProblem& problem, Rigids warm, int max_iterations,
                                               Call& call);

}  // namespace surefoot
