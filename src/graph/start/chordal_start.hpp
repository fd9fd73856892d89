#pragma once

#include "graph/subgraph.hpp"

namespace surefoot {

/// Poses from no guess: rotations relaxed to plain matrices and projected back, then the best translations.
Poses<Se3> chordal_start(const Subgraph<Se3>& graph);

/// Its rotations alone.
Poses<Se3> chordal_rotations(const Subgraph<Se3>& graph);

}  // namespace surefoot
