#pragma once

#include "backend/call.hpp"
#include "pose_graph/estimate.hpp"

namespace surefoot {

/// Global initialisation, then the maximum-likelihood poses. `warm` may be empty.
Estimate solve_least_squares(const Subgraph& graph, Frames warm, int max_iterations, Call& call);

}  // namespace surefoot
