#pragma once

#include "core/monitor.hpp"
#include "graph/estimate.hpp"

namespace surefoot {

struct SeSyncSolution {
  Poses<Se2> poses;
  Certificate certificate;
  bool converged = false;
  bool left_start = false;  ///< The start lay in the basin of a worse minimum.
};

/// SE-Sync (Rosen, Carlone, Bandeira and Leonard) for planar graphs: descends from `start`, and climbs the
/// Riemannian staircase until the dual certificate holds. Where the relaxation is not tight it returns the
/// best rounding, and the relaxation's bound.
SeSyncSolution solve_se_sync(const Subgraph<Se2>& graph, Poses<Se2> start, Monitor& monitor);

/// The same as a method of its own, from a global initialisation.
Estimate<Se2> estimate_se_sync(const Subgraph<Se2>& graph, Monitor& monitor);

}  // namespace surefoot
