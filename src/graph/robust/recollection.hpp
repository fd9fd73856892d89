#pragma once

#include "graph/robust/refine.hpp"
#include "graph/warm_start.hpp"

namespace surefoot {

/// A hash of the edges and of the decisions on them, in whatever order they come.
std::uint64_t fingerprint_of(const Problem<Se2>& problem, const EdgeMask& kept);

/// What an earlier solve of a smaller graph decided.
class Recollection {
 public:
  Recollection(const Problem<Se2>& problem, const Screening& screening, WarmStart<Se2> warm,
               std::uint64_t fingerprint);

  [[nodiscard]] Proposal proposal() const { return {kept_, warm_.poses}; }

  /// Whether every doubt about `best` is one that the earlier solve has settled: its decisions stand, the new
  /// edges add no strain, and none of them speaks for another map.
  [[nodiscard]] bool settles(const Hypothesis& best) const;

 private:
  const Problem<Se2>* problem_;
  const Screening* screening_;
  WarmStart<Se2> warm_;
  std::uint64_t fingerprint_;
  EdgeMask kept_;
};

}  // namespace surefoot
