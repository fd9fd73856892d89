#include "graph/online/estimator.hpp"

#include <chrono>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "math/information.hpp"

namespace surefoot {
namespace {

/// With more new factors than this in one update, and more than there were before, a batch solve is better.
constexpr std::size_t bulk_factors = 100;

}  // namespace

template <class G>
void OnlineEstimator<G>::set_variable(PoseId id, bool is_landmark, const PublicPose<G>& pose, bool fixed) {
  check_pose(pose, is_landmark ? "landmark" : "vertex", id);
  const int node = ledger.node_of(id, is_landmark);
  auto& variable = ledger.variables[node];
  needs_review_ |= node < smoother.size() && (fixed || variable.fixed);
  variable = {id, is_landmark, fixed, pose};
}

template <class G>
void OnlineEstimator<G>::remove(FactorId id) {
  if (id >= ledger.factors.size() || ledger.factors[id].decision == Decision::removed)
    fail("the graph has no factor {}", id);
  if (ledger.factors[id].decision == Decision::kept) leaving_.push_back(id);
  ledger.factors[id].decision = Decision::removed;
  std::erase(pending_, id);
}

template <class G>
int OnlineEstimator<G>::node_of(PoseId id, bool is_landmark) const {
  const auto found = ledger.nodes[is_landmark].find(id);
  if (found == ledger.nodes[is_landmark].end() || found->second >= smoother.size())
    fail("the graph has no {} {} yet; a new one exists after the next update",
         is_landmark ? "landmark" : "pose", id);
  return found->second;
}

template <class G>
void OnlineEstimator<G>::decide(FactorId id, Decision decision) {
  const Decision before = std::exchange(ledger.factors[id].decision, decision);
  if (before != decision) earlier_.emplace_back(id, before);
}

template <class G>
OnlineUpdate OnlineEstimator<G>::update() {
  const auto start = std::chrono::steady_clock::now();
  const auto repaired =
      std::ranges::count_if(pending_, [&](FactorId id) { return ledger.factors[id].repaired; });
  if (repaired > 0) warnings_.push_back(repair_warning(repaired));
  for (const FactorId id : leaving_) smoother.erase(id);
  // What the removed factors kept out may be true.
  needs_review_ |= !leaving_.empty() && gatekeeper.state.failed + gatekeeper.state.ambiguous > 0;
  leaving_.clear();
  if (pending_.size() > std::max(bulk_factors, ledger.factors.size() / 2)) {
    gatekeeper.state.tested += pending_.size();
    review();
  }
  place_new_nodes();
  judge_pending();
  if (needs_review_ || gatekeeper.wants_review(smoother.size())) review();
  smoother.relinearize(gatekeeper.scale());
  OnlineUpdate outcome = report();
  outcome.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  return outcome;
}

// The first factor that reaches a new node places it, and nothing can test that one. Returns true if there
// was one.
template <class G>
bool OnlineEstimator<G>::extend_map() {
  return std::erase_if(pending_, [&](FactorId id) {
           const Edge<G>& edge = ledger.factors[id].edge;
           if (edge.from == world_node || smoother.is_placed(edge.from) == smoother.is_placed(edge.to))
             return false;
           if (ledger.variables[edge.to].is_landmark && smoother.is_placed(edge.to)) return false;
           smoother.extend(id);
           decide(id, Decision::kept);
           return true;
         }) > 0;
}

template <class G>
void OnlineEstimator<G>::place_new_nodes() {
  const int known = smoother.size();
  smoother.grow();
  // Odometry is the best way to a new pose.
  const auto span_of = [&](FactorId id) {
    const auto* edge = std::get_if<PublicEdge<G>>(&ledger.factors[id].given);
    return std::pair(edge == nullptr ? 0 : std::max(edge->from, edge->to) - std::min(edge->from, edge->to),
                     id);
  };
  std::ranges::sort(pending_, {}, span_of);
  for (int node = known; node < smoother.size();) {
    if (smoother.is_placed(node)) {
      ++node;
    } else if (!extend_map()) {
      smoother.place_alone(node);
    }
  }
  smoother.solve();
}

template <class G>
void OnlineEstimator<G>::judge_pending() {
  std::vector<FactorId> admitted;
  for (const FactorId id : std::exchange(pending_, {})) {
    const Edge<G>& edge = ledger.factors[id].edge;
    decide(id, Decision::rejected);
    // No linear step brings two parts together, and nothing can test the first factor between them.
    if (!smoother.connects(edge.from, edge.to)) {
      needs_review_ = true;
      admitted.push_back(id);
      continue;
    }
    std::ranges::copy(gatekeeper.admit(id, ledger, smoother), std::back_inserter(admitted));
  }
  for (const FactorId id : admitted) {
    smoother.insert(id);
    decide(id, Decision::kept);
  }
  smoother.solve();
}

template <class G>
void OnlineEstimator<G>::review() {
  std::array<std::vector<FactorId>, 3> ids;
  const PoseGraph<G> graph =
      ledger.graph(leaving_.empty() && pending_.empty() ? smoother.estimates() : Poses<G>(), ids);
  OptimizeOptions options;
  options.certify = false;
  OptimizeResult<G> result;
  try {
    result = optimize(*context_, graph, options);
  } catch (const Error& error) {
    warnings_.push_back(fmt::format("The decisions could not be reviewed: {}.", error.what()));
  }
  adopt(result, ids);
}

template <class G>
void OnlineEstimator<G>::adopt(const OptimizeResult<G>& result,
                               const std::array<std::vector<FactorId>, 3>& ids) {
  needs_review_ = false;
  if (!result.usable()) return gatekeeper.note_review(result, false);
  const std::size_t changes = earlier_.size();
  const std::array rejected{&result.rejected, &result.rejected_priors, &result.rejected_sightings};
  for (std::size_t sort = 0; sort < ids.size(); ++sort) {
    for (std::size_t k = 0; k < ids[sort].size(); ++k)
      decide(ids[sort][k],
             std::ranges::binary_search(*rejected[sort], k) ? Decision::rejected : Decision::kept);
    gatekeeper.state.failed = std::max<std::uint64_t>(gatekeeper.state.failed, rejected[sort]->size());
  }
  gatekeeper.note_review(result, earlier_.size() > changes);
  Poses<G> poses(ledger.size());
  for (const auto& vertex : result.vertices)
    poses[ledger.nodes[0].at(vertex.id)] = to_internal(vertex.T_world_pose);
  for (const auto& landmark : result.landmarks)
    poses[ledger.nodes[1].at(landmark.id)] = G::translated({}, landmark.position);
  restart(poses);
}

template <class G>
void OnlineEstimator<G>::restart(const Poses<G>& poses) {
  smoother = Smoother<G>(ledger, poses);
  leaving_.clear();
  pending_.clear();
  for (FactorId id = 0; id < ledger.factors.size(); ++id) {
    if (ledger.factors[id].decision == Decision::pending) pending_.push_back(id);
  }
}

template <class G>
OptimizeResult<G> OnlineEstimator<G>::finish(const OptimizeOptions& options) {
  std::array<std::vector<FactorId>, 3> ids;
  OptimizeResult<G> result = optimize(*context_, ledger.graph(smoother.estimates(), ids), options);
  if (result.usable()) adopt(result, ids);
  earlier_.clear();
  return result;
}

template <class G>
OnlineUpdate OnlineEstimator<G>::report() {
  OnlineUpdate outcome;
  std::ranges::stable_sort(earlier_, {}, [](const auto& change) { return change.first; });
  for (std::size_t k = 0; k < earlier_.size(); ++k) {
    const auto [id, before] = earlier_[k];
    const Decision now = ledger.factors[id].decision;
    if (now == before || (k > 0 && earlier_[k - 1].first == id)) continue;
    if (now == Decision::rejected) outcome.rejected.push_back(id);
    if (before == Decision::rejected) outcome.restored.push_back(id);
  }
  earlier_.clear();
  outcome.warnings = std::exchange(warnings_, {});
  outcome.status = Status::ok;
  outcome.message = "Updated.";
  if (const std::vector<int> nodes = smoother.undetermined(); !nodes.empty()) {
    std::array<std::vector<PoseId>, 2> ids;
    for (const int node : nodes) ids[ledger.variables[node].is_landmark].push_back(ledger.variables[node].id);
    for (std::size_t sort = 0; sort < 2; ++sort) {
      std::ranges::sort(ids[sort]);
      ids[sort].erase(std::unique(ids[sort].begin(), ids[sort].end()), ids[sort].end());
      if (!ids[sort].empty())
        outcome.message += fmt::format(" The factors do not determine {} {}.",
                                       sort == 0 ? "poses" : "landmarks", listed(ids[sort]));
    }
    outcome.undetermined = ids[0];
    outcome.status = Status::degenerate;
  }
  if (gatekeeper.is_in_doubt()) {
    outcome.status = Status::ambiguous;
    outcome.message += " Some decisions wait for more evidence; finish() weighs them now.";
  }
  return outcome;
}

template class OnlineEstimator<Se2>;
template class OnlineEstimator<Se3>;

}  // namespace surefoot
