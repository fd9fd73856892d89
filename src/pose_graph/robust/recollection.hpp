#pragma once

#include "pose_graph/robust/refine.hpp"
#include "pose_graph/warm_start.hpp"

namespace surefoot {

/// What an earlier solve of a smaller graph decided.
class Recollection {
 public:
  Recollection(const PlanarProblem& problem, const Screening& screening, WarmStartOf<Frames> warm);

  [[nodiscard]] Proposal proposal() const { return {kept_, warm_.poses}; }

  /// Whether every doubt about `best` is one that the earlier solve has settled: its decisions stand, the new
  /// edges add no strain, and none of them speaks for another map.
  [[nodiscard]] bool settles(const Hypothesis& best) const;

 private:
  const PlanarProblem* problem_;
  const Screening* screening_;
  WarmStartOf<Frames> warm_;
  EdgeMask kept_;
  bool explains_old_edges_ = false;
};

}  // namespace surefoot
