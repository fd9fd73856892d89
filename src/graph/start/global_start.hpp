#pragma once

#include "core/monitor.hpp"
#include "graph/subgraph.hpp"

namespace surefoot {

/// Linear headings and positions. Where the whole turns are in doubt, the lowest chordal minimum that three
/// ways of counting them lead to.
Poses<Se2> best_linear_start(const Subgraph<Se2>& graph, Monitor& monitor);

/// How hard to look for the global optimum when the whole turns are in doubt.
enum class Effort { linear_starts, staircase };

/// Poses in the basin of the global optimum: the linear solution where the whole turns are beyond doubt.
/// `near` may be empty, or the solution of a similar graph, which saves work if it fits.
Poses<Se2> global_start(const Subgraph<Se2>& graph, Poses<Se2> near, Effort effort, Monitor& monitor);

/// The chordal start, or `near` if that costs less, or no more than `good_cost`.
Poses<Se3> global_start(const Subgraph<Se3>& graph, Poses<Se3> near, Effort effort, Monitor& monitor,
                        double good_cost = 0);

}  // namespace surefoot
