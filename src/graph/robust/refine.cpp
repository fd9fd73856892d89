#include "graph/robust/refine.hpp"

#include <algorithm>
#include <utility>

#include "graph/robust/judge.hpp"
#include "graph/start/global_start.hpp"

namespace surefoot {
namespace {

/// Most graphs settle in one to three rounds. After this many, edges can only leave, which must end.
constexpr int admitting_rounds = 30;
/// One false edge makes its true neighbours look bad too, so a round evicts only those near the worst.
constexpr double evicted_share_of_worst = 0.3;
/// An edge that was evicted this often stays out.
constexpr int max_evictions = 2;
/// The expected number of false decisive closures that a round may admit, for each round so far. The surest
/// go first; the map then firms up and exposes most of the rest.
constexpr double risk_per_round = 0.1;
/// Below these odds, either way, a verdict counts as disputed.
constexpr double convincing_odds = 5;
/// Beyond its share for each loop, a proposal may cost this many limits: room for a few false edges.
constexpr double hopeless_limits = 5;

template <class Predicate>
std::vector<const EdgeVerdict*> select(const Judge& judge, Predicate predicate) {
  std::vector<const EdgeVerdict*> selected;
  for (const EdgeVerdict& verdict : judge.verdicts()) {
    if (predicate(verdict)) selected.push_back(&verdict);
  }
  return selected;
}

/// The kept edges as they change from round to round.
class Decisions {
 public:
  Decisions(const Problem<Se2>& problem, EdgeMask kept)
      : problem_(&problem), kept_(std::move(kept)), evictions_(kept_.size()) {}

  [[nodiscard]] const EdgeMask& kept() const { return kept_; }

  /// Returns true if any decision changed.
  bool revise(Judge& judge, int round) {
    if (judge.sees_false_clusters()) judge.weigh_kept_clusters();
    const bool evicted = evict(judge);
    const bool admitted = round < admitting_rounds && admit(judge, evicted, risk_per_round * (round + 1));
    if (evicted || admitted || judge.sees_false_clusters()) return evicted || admitted;
    judge.weigh_kept_clusters();
    return evict(judge);
  }

 private:
  bool evict(const Judge& judge) {
    auto failed = select(judge, [](const EdgeVerdict& v) { return v.kept && (v.excess > 1 || v.odds < 1); });
    std::ranges::stable_sort(failed, {}, &EdgeVerdict::excess);
    std::vector<int> evicted;
    for (const EdgeVerdict* verdict : failed) {
      const double worst = failed.back()->excess;
      if (worst > 1 && verdict->excess < evicted_share_of_worst * worst) continue;
      for (const int edge : verdict->edges) {
        if (std::exchange(kept_[edge], 0) != 0) evicted.push_back(edge);
      }
    }
    if (evicted.empty()) return false;
    keep_connected(*problem_, evicted, kept_);
    std::erase_if(evicted, [&](int edge) { return kept_[edge] != 0; });
    for (const int edge : evicted) ++evictions_[edge];
    return !evicted.empty();
  }

  /// Decisive closures wait for a round without evictions. Those that have clashed before return one at a
  /// time, or two that exclude each other would come and go together for ever.
  bool admit(const Judge& judge, bool evicted, double risk) {
    auto passed = select(judge, [&](const EdgeVerdict& v) {
      return !v.kept && v.passes() && evictions_[v.check.edge] < max_evictions &&
             !(evicted && v.is_decisive());
    });
    std::ranges::stable_sort(passed, {}, [](const EdgeVerdict* v) { return std::pair(-v->odds, v->excess); });
    bool returner_admitted = false;
    for (const EdgeVerdict* verdict : passed) {
      if (verdict->is_decisive()) {
        if (risk < 0 || (evictions_[verdict->check.edge] > 0 && std::exchange(returner_admitted, true)))
          continue;
        risk -= 1 / (1 + verdict->odds);
      }
      for (const int edge : verdict->edges) kept_[edge] = evictions_[edge] < max_evictions;
    }
    return !passed.empty();
  }

  const Problem<Se2>* problem_;
  EdgeMask kept_;
  std::vector<std::uint8_t> evictions_;
};

/// The closures that are hardly more likely true than false, or the reverse, and on which the map depends.
std::vector<int> toss_ups(const Screening& screening, const Judge& judge) {
  std::vector<int> edges;
  for (const EdgeVerdict& verdict : judge.verdicts()) {
    const bool moves_map = verdict.check.influence * screening.variance_ratio > screening.distinct_maps();
    if (moves_map && verdict.odds > 1 / convincing_odds && verdict.odds < convincing_odds) {
      edges.insert(edges.end(), verdict.edges.begin(), verdict.edges.end());
    }
  }
  std::ranges::sort(edges);
  return edges;
}

double total_penalty(const Screening& screening, const EdgeMask& kept) {
  double sum = 0;
  for (const Cluster& cluster : screening.clusters) {
    sum += screening.penalty(std::ranges::count_if(cluster.edges, [&](int edge) { return !kept[edge]; }));
  }
  return sum;
}

}  // namespace

Hypothesis refine(const Problem<Se2>& problem, const Screening& screening, Proposal proposal,
                  const RefineLimits& limits, Call& call) {
  Decisions decisions(problem, std::move(proposal.kept));
  Hypothesis hypothesis;
  Estimate<Se2>& estimate = hypothesis.estimate;
  estimate.poses = std::move(proposal.near);
  for (int round = 0;; ++round) {
    hypothesis.graph = std::make_unique<Subgraph<Se2>>(problem, decisions.kept());
    const Subgraph<Se2>& graph = *hypothesis.graph;
    estimate.poses = global_start(graph, std::move(estimate.poses), Effort::linear_starts, call.monitor());
    Solver<Se2> solver(graph);
    const double hopeless =
        round > 0 ? HUGE_VAL
                  : limits.hopeless_cost_per_loop * (graph.loops() + 1) + hopeless_limits * screening.limit;
    solver.solve(limits.max_iterations, call, estimate.poses, hopeless);
    const Descent<Se2>& descent = solver.descent();
    if (descent.cost > hopeless) return {};
    Judge judge(graph, screening, solver, estimate.poses);
    if (decisions.revise(judge, round)) continue;

    estimate.kept = decisions.kept();
    estimate.chi2 = descent.cost;
    estimate.converged = descent.converged;
    estimate.free_nodes = solver.free_poses().nodes;
    estimate.disputed = toss_ups(screening, judge);
    hypothesis.swaps = find_swaps(screening, estimate.kept, judge);
    hypothesis.score = descent.cost + total_penalty(screening, estimate.kept);
    return hypothesis;
  }
}

}  // namespace surefoot
