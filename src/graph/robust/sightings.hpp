#pragma once

#include "graph/estimate.hpp"
#include "runtime/call.hpp"

namespace surefoot {

/// Decides on the sightings of a problem. `without` is the estimate of the same graph without them, and its
/// decisions on the edges and priors stand.
template <class G>
Estimate<G> judge_sightings(const Problem<G>& problem, const Estimate<G>& without, int max_iterations,
                            Call& call);

}  // namespace surefoot
