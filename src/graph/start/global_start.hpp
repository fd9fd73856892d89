#pragma once

#include "core/monitor.hpp"
#include "graph/subgraph.hpp"

namespace surefoot {

/// Linear headings and positions. Where the whole turns are in doubt, the lowest chordal minimum that three
/// ways of counting them lead to.
Poses<Se2> best_linear_start(const Subgraph<Se2>& graph, Monitor& monitor);

/// Poses in the basin of the global optimum. `near` may be empty, or the solution of a similar graph, which
/// saves work if it fits. In the plane, where the whole turns are in doubt, this climbs SE-Sync's staircase.
Poses<Se2> global_start(const Subgraph<Se2>& graph, Poses<Se2> near, Monitor& monitor);
Poses<Se3> global_start(const Subgraph<Se3>& graph, Poses<Se3> near, Monitor& monitor);

/// The same from linear starts alone, for a graph that may hold false edges.
Poses<Se2> better_start(const Subgraph<Se2>& graph, Poses<Se2> near, Monitor& monitor);
Poses<Se3> better_start(const Subgraph<Se3>& graph, Poses<Se3> near, Monitor& monitor);

}  // namespace surefoot
