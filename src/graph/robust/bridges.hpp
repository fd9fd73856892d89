#pragma once

#include "graph/subgraph.hpp"

namespace surefoot {

/// Where the kept edges leave separate pieces, such as sessions, joins them by the closures that most agree
/// with others between the same two pieces.
void join_pieces(const Problem<Se3>& problem, EdgeMask& kept);

}  // namespace surefoot
