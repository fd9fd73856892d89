#pragma once

#include "graph/online/smoother.hpp"

namespace surefoot {

/// Decides on closures, priors and sightings as they arrive, and says when the whole graph needs a review by
/// the batch method. A review is what overturns earlier decisions.
template <class G>
class Gatekeeper {
 public:
  /// The factors to insert because of this one: none, itself, or itself and one that waited for its support.
  std::vector<FactorId> admit(FactorId id, const Ledger<G>& ledger, Smoother<G>& smoother);

  /// `nodes` is the graph's present size.
  [[nodiscard]] bool wants_review(int nodes);
  void note_review(const GraphReport& report, bool changed_decisions);
  /// Evidence against the estimate has not been reviewed yet, or the last review could not settle it.
  [[nodiscard]] bool is_in_doubt() const {
    return state.suspicion > 0 || state.ambiguous != 0 || waiting_ > 0;
  }
  /// The noise scale that the gates use.
  [[nodiscard]] double scale() const;

  /// What is saved with the graph.
  struct State {
    double noise_scale = 1;
    std::uint64_t tested = 0;
    std::uint64_t failed = 0;
    std::uint64_t reviewed = 0;  ///< `tested` at the last review.
    std::uint64_t priors = 0;
    std::uint64_t suspicion = 0;  ///< Signs of a wrong decision since then.
    std::uint64_t patience = 1;   ///< How many of them call for a review.
    std::uint64_t ambiguous = 0;
  };
  State state;

 private:
  /// A closure that was left out recently.
  struct Doubtful {
    FactorId id;
    int nodes;     ///< The graph's size when it came.
    bool waiting;  ///< It passed the gate, and waits for a neighbour that agrees.
  };

  std::vector<FactorId> admit_closure(FactorId id, bool passes, const Ledger<G>& ledger,
                                      Smoother<G>& smoother);

  std::vector<Doubtful> doubtful_;
  int waiting_ = 0;
  std::array<int, 3> failed_in_a_row_{};  ///< For each sort of factor.
  bool is_due_ = false;
};

extern template class Gatekeeper<Se2>;
extern template class Gatekeeper<Se3>;

}  // namespace surefoot
