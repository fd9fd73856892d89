#pragma once

#include "pose_graph/spatial/spatial_problem.hpp"

namespace surefoot {

/// Poses from no guess: rotations relaxed to plain matrices and projected back, then the best translations.
Rigids chordal_start(const SpatialSubgraph& graph);

}  // namespace surefoot
