#pragma once

#include "graph/estimate.hpp"
#include "graph/robust/screening.hpp"

// Pipelines write some edges twice, or compose them from the odometry. Their cycles close exactly, which
// would pass for noise-free data and make every real closure look false. So the search runs without them.

namespace surefoot {

/// A problem without its derived edges, and the way back.
template <class G>
class Reduction {
 public:
  /// `whole` must outlive this.
  Reduction(const Problem<G>& whole, std::vector<DerivedEdge> derived);

  [[nodiscard]] const Problem<G>& problem() const { return reduced_; }

  /// The whole problem's estimate, in which each derived edge is kept if all its sources are.
  [[nodiscard]] Estimate<G> restore(Estimate<G> reduced, int max_iterations, Call& call) const;

 private:
  [[nodiscard]] EdgeMask whole_mask(const EdgeMask& reduced) const;

  const Problem<G>* whole_;
  std::vector<DerivedEdge> derived_;
  Problem<G> reduced_;
  std::vector<int> whole_index_;  ///< For each edge of the reduced problem.
};

}  // namespace surefoot
