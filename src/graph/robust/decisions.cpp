#include "graph/robust/decisions.hpp"

#include <algorithm>
#include <utility>

namespace surefoot {
namespace {

/// Most graphs settle in one to three rounds. After this many, edges can only leave, so the rounds must end.
constexpr int admitting_rounds = 30;
/// One false edge makes its true neighbours look bad too. So while some edge is this many gates off, a round
/// evicts only those that reach `evicted_share` of the worst.
constexpr double straining_gates = 10;
constexpr double evicted_share = 0.3;
/// An edge this many gates off has bent the map around it, however well the rest knows its poses.
constexpr double bending_gates = 30;
/// An edge that was evicted this often stays out.
constexpr int max_evictions = 2;
/// The expected number of false decisive closures that a round may admit, for each round so far. The surest
/// go first; the map then firms up and exposes most of the rest.
constexpr double risk_per_round = 0.1;
/// First-order odds beyond this say little about how far the score will fall.
constexpr double max_expected_gain = 100;

}  // namespace

template <class G>
Decisions<G>::Decisions(const Problem<G>& problem, EdgeMask kept, const std::vector<int>& fixed,
                        double min_reach)
    : problem_(&problem),
      min_reach_(min_reach),
      kept_(std::move(kept)),
      evictions_(kept_.size()),
      fixed_(kept_.size()) {
  for (const int edge : fixed) fixed_[edge] = 1;
}

template <class G>
Changes Decisions<G>::revise(Judge<G>& judge, int round) {
  changes_ = {};
  if (judge.rejects_clusters()) judge.weigh_kept_clusters();
  evict(judge.verdicts());
  if (round < admitting_rounds) admit(judge.verdicts(), risk_per_round * (round + 1));
  if (!changes_.reshapes && !judge.rejects_clusters()) {
    const std::size_t single = judge.verdicts().size();
    judge.weigh_kept_clusters();
    evict(std::span(judge.verdicts()).subspan(single));
  }
  return changes_;
}

template <class G>
void Decisions<G>::reject(int edge) {
  kept_[edge] = 0;
  keep_connected(*problem_, kept_);
}

template <class G>
bool Decisions<G>::release(std::span<const EdgeVerdict> verdicts) {
  const bool opposed = std::ranges::any_of(verdicts, [&](const EdgeVerdict& verdict) {
    return fixed_[verdict.edges.front()] && verdict.kept != (verdict.log_odds >= 0);
  });
  std::ranges::fill(fixed_, 0);
  return opposed;
}

template <class G>
template <class Predicate>
std::vector<const EdgeVerdict*> Decisions<G>::select(std::span<const EdgeVerdict> verdicts,
                                                     Predicate predicate) const {
  std::vector<const EdgeVerdict*> selected;
  for (const EdgeVerdict& verdict : verdicts) {
    if (predicate(verdict) && !fixed_[verdict.edges.front()]) selected.push_back(&verdict);
  }
  return selected;
}

template <class G>
void Decisions<G>::count_change(const EdgeVerdict& verdict) {
  changes_.count += static_cast<int>(verdict.edges.size());
  changes_.reshapes |=
      (verdict.moves_map && verdict.reach > min_reach_) || (verdict.kept && verdict.excess > bending_gates);
  changes_.gain += std::min(std::abs(verdict.log_odds), max_expected_gain);
}

template <class G>
void Decisions<G>::evict(std::span<const EdgeVerdict> verdicts) {
  auto failed = select(verdicts, [](const EdgeVerdict& v) { return v.kept && !(v.log_odds >= 0); });
  if (failed.empty()) return;
  std::ranges::stable_sort(failed, {}, &EdgeVerdict::excess);
  const double worst = failed.back()->excess;
  std::erase_if(failed, [&](const EdgeVerdict* verdict) {
    return (worst > straining_gates || verdict->decisive) && verdict->excess < evicted_share * worst;
  });
  std::vector<int> evicted;
  for (const EdgeVerdict* verdict : failed) {
    for (const int edge : verdict->edges) {
      if (std::exchange(kept_[edge], 0) != 0) evicted.push_back(edge);
    }
  }
  // An edge that is the only join between two parts stays.
  keep_connected(*problem_, evicted, kept_);
  for (const EdgeVerdict* verdict : failed) {
    if (std::ranges::none_of(verdict->edges, [&](int edge) { return kept_[edge] != 0; }))
      count_change(*verdict);
  }
  std::erase_if(evicted, [&](int edge) { return kept_[edge] != 0; });
  for (const int edge : evicted) ++evictions_[edge];
  changes_.count = std::max(changes_.count, static_cast<int>(evicted.size()));
}

// Decisive closures wait while the map is being reshaped. Those that were evicted before return one at a
// time, or two that exclude each other would come and go together for ever.
template <class G>
void Decisions<G>::admit(std::span<const EdgeVerdict> verdicts, double risk) {
  auto passed = select(verdicts, [&](const EdgeVerdict& v) {
    return !v.kept && v.log_odds >= 0 && evictions_[v.edges.front()] < max_evictions &&
           !(changes_.reshapes && v.decisive);
  });
  // False clusters agree with themselves too, so that says nothing about which ones are safe to admit
  // first.
  const auto sureness = [](const EdgeVerdict* v) {
    return v->log_odds - (v->edges.size() > 1 ? v->cluster->agreement : 0);
  };
  std::ranges::stable_sort(passed, std::greater{}, sureness);
  bool returner_admitted = false;
  for (const EdgeVerdict* verdict : passed) {
    if (verdict->decisive) {
      if (risk < 0 || (evictions_[verdict->edges.front()] > 0 && std::exchange(returner_admitted, true)))
        continue;
      risk -= 1 / (1 + std::exp(sureness(verdict)));
    }
    for (const int edge : verdict->edges) kept_[edge] = evictions_[edge] < max_evictions && !fixed_[edge];
    count_change(*verdict);
  }
}

template class Decisions<Se2>;
template class Decisions<Se3>;

}  // namespace surefoot
