#pragma once

#include "pose_graph/robust/refine.hpp"
#include "pose_graph/warm_start.hpp"

namespace surefoot {

/// A hash of the edges and of the decisions on them, in whatever order they come.
std::uint64_t fingerprint_of(const PlanarProblem& problem, const EdgeMask& kept);

/// What an earlier solve of a smaller graph decided.
class Recollection {
 public:
  Recollection(const PlanarProblem& problem, const Screening& screening, WarmStartOf<Frames> warm,
               std::uint64_t fingerprint);

  [[nodiscard]] Proposal proposal() const { return {kept_, warm_.poses}; }

  /// Whether every doubt about `best` is one that the earlier solve has settled: its decisions stand, the new
  /// edges add no strain, and none of them speaks for another map.
  [[nodiscard]] bool settles(const Hypothesis& best) const;

 private:
  const PlanarProblem* problem_;
  const Screening* screening_;
  WarmStartOf<Frames> warm_;
  std::uint64_t fingerprint_;
  EdgeMask kept_;
};

}  // namespace surefoot
