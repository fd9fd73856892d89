#pragma once

#include <span>
#include <vector>

#include "graph/subgraph.hpp"
#include "runtime/call.hpp"

namespace surefoot {

/// One pass of steps 2 and 3 of DEGNC-LAF: GNC on the rotations, then GNC on the translations.
template <class G>
struct DecoupledRun {
  const Problem<G>* problem = nullptr;
  /// The edges that take part, in the order in which they are preferred as tethers. They connect all nodes.
  std::vector<int> edges{};
  /// In: reference rotations, about which the first stage is linear. In the plane they only fix each edge's
  /// whole turns. Out: the solution.
  Poses<G> poses{};
  double variance = 1;     ///< Divides all information.
  double noise_scale = 1;  ///< For the caller: the scale from which it derived `variance`.
  EdgeMask kept{};         ///< Out. It connects all nodes.
  bool converged = false;
};

/// Sets reference rotations for a run's edges: from dead reckoning if that drifts little, or else from a
/// solve.
void set_reference_rotations(DecoupledRun<Se2>& run);
void set_reference_rotations(DecoupledRun<Se3>& run);

struct DecoupledSettings {
  GncSchedule schedule;
  /// The paper hands every edge to the translation stage, even those that the rotation stage has rejected.
  bool drop_rotation_rejects = false;
};

/// Each stage of all the runs is one batch on the hot path.
template <class G>
void run_decoupled_gnc(Call& call, std::span<DecoupledRun<G>* const> runs, const DecoupledSettings& settings);

}  // namespace surefoot
