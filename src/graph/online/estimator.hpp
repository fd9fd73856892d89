#pragma once

#include "graph/online/gatekeeper.hpp"

namespace surefoot {

/// The online solver behind OnlineGraph. docs/online.md describes it.
template <class G>
class OnlineEstimator {
 public:
  explicit OnlineEstimator(Context& context) : context_(&context) {}
  OnlineEstimator(const OnlineEstimator&) = delete;
  OnlineEstimator& operator=(const OnlineEstimator&) = delete;

  void set_variable(PoseId id, bool is_landmark, const PublicPose<G>& pose, bool fixed);
  FactorId add(const typename Ledger<G>::Given& given) { return pending_.emplace_back(ledger.add(given)); }
  void remove(FactorId id);
  OnlineUpdate update();
  OptimizeResult<G> finish(const OptimizeOptions& options);

  /// Throws Error for a variable that no update has seen.
  [[nodiscard]] int node_of(PoseId id, bool is_landmark) const;

  /// Starts over from the ledger's decisions, at these poses.
  void restart(const Poses<G>& poses);

  Ledger<G> ledger;
  Smoother<G> smoother{ledger};
  Gatekeeper<G> gatekeeper;

 private:
  void decide(FactorId id, Decision decision);
  void place_new_nodes();
  bool extend_map();
  void judge_pending();
  void review();
  void adopt(const OptimizeResult<G>& result, const std::array<std::vector<FactorId>, 3>& ids);
  [[nodiscard]] OnlineUpdate report();

  Context* context_;
  std::vector<FactorId> pending_;
  std::vector<FactorId> leaving_;  ///< Removed, but still in the smoother.
  std::vector<std::pair<FactorId, Decision>>
      earlier_;  ///< The decisions that this update changed, as they were.
  bool needs_review_ = false;
  std::vector<std::string> warnings_;
};

extern template class OnlineEstimator<Se2>;
extern template class OnlineEstimator<Se3>;

}  // namespace surefoot
