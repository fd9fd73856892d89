#pragma once

#include <span>
#include <vector>

#include "graph/start/linear_poses.hpp"
#include "runtime/call.hpp"

namespace surefoot {

/// One pass of steps 2 and 3 of DEGNC-LAF: GNC on the angles, then GNC on the translations.
struct DecoupledRun {
  const Problem<Se2>* problem = nullptr;
  /// The edges that take part, in the order in which they are preferred as tethers. They connect all nodes.
  std::vector<int> edges;
  /// Rough headings, which fix each edge's whole turns.
  Headings headings;
  /// Multiplies all information.
  double scale = 1;
  /// Out. It connects all nodes.
  EdgeMask kept;
  Poses<Se2> poses;
  bool converged = false;
};

struct DecoupledSettings {
  GncSchedule schedule;
  /// The paper hands every edge to the translation stage, even those that the angle stage has rejected.
  bool drop_angle_rejects = false;
};

/// Each stage of all the runs is one batch on the hot path.
void run_decoupled_gnc(Call& call, std::span<DecoupledRun* const> runs, const DecoupledSettings& settings);

}  // namespace surefoot
