#pragma once

#include "core/monitor.hpp"
#include "graph/estimate.hpp"

namespace surefoot {

template <class G>
struct SeSyncSolution {
  Poses<G> poses;
  Certificate certificate;
  bool converged = false;
  bool left_start = false;  ///< The start lay in the basin of a worse minimum.
};

/// How many ranks the staircase may climb. The noisiest public graphs need two. Stopping early only widens
/// the reported gap.
inline constexpr int default_max_climbs = 5;

/// SE-Sync (Rosen, Carlone, Bandeira and Leonard): descends from `start`, and climbs the Riemannian staircase
/// until the dual certificate holds. Where the relaxation is not tight it returns the best rounding, and the
/// relaxation's bound. In 3D, a start that the certificate accepts as it is may be returned without a
/// descent.
///
/// With `max_climbs` zero it only descends and tests the certificate, in 3D after each of its two descents.
/// If that fails, two more factorisations at most try the bounds 0.1% and 10% below the cost; if they fail
/// too, the bound is zero.
template <class G>
SeSyncSolution<G> solve_se_sync(const Subgraph<G>& graph, Poses<G> start, Monitor& monitor,
                                int max_climbs = default_max_climbs);

/// The same as a method of its own, from a global initialisation.
template <class G>
Estimate<G> estimate_se_sync(const Subgraph<G>& graph, Monitor& monitor);

}  // namespace surefoot
