#include "graph/robust/disputes.hpp"

#include <algorithm>
#include <map>

#include "graph/robust/moves.hpp"
#include "graph/robust/slips.hpp"

namespace surefoot {
namespace {

/// The log odds, about 20 to 1, from which a decision counts as made.
constexpr double convincing = 3;
/// About the log odds that a closure of weight 1 earns by fitting.
constexpr double typical_evidence = 10;
/// Rejected clusters are disputed if no kept closure opposes this share of their edges. A smaller share is
/// what false clusters reach by chance in the parts of a route that have no true ones.
constexpr double min_unopposed_share = 0.8;

/// The weights of the closures and priors that only one of two choices keeps, and of those that the first
/// rejects.
struct Exchange {
  double only_best = 0;
  double only_rival = 0;
  double rejected = 0;
};

Exchange exchange_between(const std::vector<Cluster>& clusters, const EdgeMask& best, const EdgeMask& rival) {
  Exchange exchange;
  for (const Cluster& cluster : clusters) {
    for (const int edge : cluster.edges) {
      exchange.only_best += best[edge] && !rival[edge] ? cluster.share() : 0;
      exchange.only_rival += rival[edge] && !best[edge] ? cluster.share() : 0;
      exchange.rejected += best[edge] ? 0 : cluster.share();
    }
  }
  return exchange;
}

/// By how much a rival's score may be worse for it to count as nearly as good.
template <class G>
double rival_margin(const Screening<G>& screening, const EdgeMask& best, const Hypothesis<G>& other) {
  const EdgeMask& rival = other.estimate.kept;
  const Exchange exchange = exchange_between(screening.clusters, best, rival);
  double margin = convincing;
  if (convincing_weight_ratio * exchange.only_rival > exchange.only_best)
    margin += other.places_session
                  ? HUGE_VAL
                  : typical_evidence * std::max(0.0, exchange.only_best - 1) / convincing_weight_ratio;
  // The price of a false odometry edge is set high on purpose. It does not settle the matter against a rival
  // that explains most of what was rejected.
  const auto breaks = [&](const EdgeMask& kept) {
    int count = 0;
    for (int edge = 0; edge < screening.problem->graph_edges; ++edge)
      count += !kept[edge] && !screening.problem->edges[edge].suspect;
    return count;
  };
  if (breaks(rival) > breaks(best) && 2 * exchange.only_rival >= exchange.rejected &&
      exchange.only_best <= exchange.only_rival)
    margin += odometry_price(screening.problem->nodes()) + typical_evidence;
  return margin;
}

template <class G>
void add_rival(const Screening<G>& screening, std::span<const Hypothesis<G>> hypotheses,
               std::vector<int>& disputed) {
  const Estimate<G>& best = hypotheses.front().estimate;
  for (const Hypothesis<G>& rival : hypotheses.subspan(1)) {
    if (rival.score - hypotheses.front().score > rival_margin(screening, best.kept, rival)) continue;
    if (map_distance<G>(best.poses, rival.estimate.poses) <= screening.distinct_distance(best.noise_scale))
      continue;
    for (int edge = 0; edge < screening.problem->measured_edges; ++edge) {
      if (best.kept[edge] != rival.estimate.kept[edge]) disputed.push_back(edge);
    }
    if (!disputed.empty()) return;
  }
}

/// Decisive closures that are hardly more likely true than false, or the reverse. The prior odds that go into
/// that mean nothing until some edge has been seen to be false.
template <class G>
void add_toss_ups(const Screening<G>& screening, const Hypothesis<G>& best, std::vector<int>& disputed) {
  if (std::ranges::count(best.estimate.kept, 0) == 0) return;
  for (const Doubt& doubt : best.doubts) {
    // A map's RMS error is about a third of the error between its two least certain poses.
    const bool moves_map = doubt.reach > 3 * screening.distinct_distance(best.estimate.noise_scale);
    // A break in the odometry could as well be a step away, unless the other edges place both its sides.
    const bool doubtful = doubt.cluster == nullptr ? doubt.reach > screening.chance.step() / 2
                                                   : moves_map && (doubt.kept ? doubt.log_odds < convincing
                                                                              : doubt.log_odds > -convincing);
    if (doubtful) disputed.insert(disputed.end(), doubt.edges.begin(), doubt.edges.end());
  }
}

/// Odometry can drift far more than it states. So where nothing but odometry speaks against the rejected
/// clusters, or against every long closure, they may all be true. Short closures drift with the odometry, so
/// they count as it does.
template <class G>
void add_unopposed(const Screening<G>& screening, const EdgeMask& kept, std::vector<int>& disputed) {
  const std::vector<double> across = spanning_weight(screening, kept, 3 * neighbour_window);
  std::vector<int> open_before(across.size());  // The steps before each node that no kept closure spans.
  for (std::size_t node = 1; node < across.size(); ++node)
    open_before[node] = open_before[node - 1] + (across[node - 1] < 1e-6);
  std::vector<int> unopposed;
  std::vector<int> lone;
  double rejected = 0;
  bool any_kept = std::ranges::any_of(screening.problem->edges, is_trusted_closure<G>);
  for (const Cluster& cluster : screening.clusters) {
    const Edge<G>& edge = screening.problem->edges[cluster.edges.front()];
    const int count = cluster.count_kept(kept);
    any_kept |= count > 0 && kind_of(edge) != Kind::short_closure;
    if (count > 0 || kind_of(edge) != Kind::long_closure) continue;
    const auto [low, high] = std::minmax(edge.from, edge.to);
    const bool is_open = 4 * (open_before[high] - open_before[low]) > high - low;
    if (is_open) lone.insert(lone.end(), cluster.edges.begin(), cluster.edges.end());
    if (!cluster.is_supported()) continue;
    rejected += static_cast<double>(cluster.edges.size());
    if (is_open) unopposed.insert(unopposed.end(), cluster.edges.begin(), cluster.edges.end());
  }
  if (!any_kept) disputed.insert(disputed.end(), lone.begin(), lone.end());
  if (static_cast<double>(unopposed.size()) > min_unopposed_share * rejected)
    disputed.insert(disputed.end(), unopposed.begin(), unopposed.end());
}

/// The closures between two groups of sessions.
struct Join {
  double kept = 0;
  double strongest_rejected = 0;
  const Cluster* rival = nullptr;
  std::vector<int> kept_edges;
};

template <class G>
std::map<std::pair<int, int>, Join> joins_between(const Screening<G>& screening, const EdgeMask& kept,
                                                  DisjointSets& sessions) {
  std::map<std::pair<int, int>, Join> joins;
  for (const Cluster& cluster : screening.clusters) {
    const Edge<G>& first = screening.problem->edges[cluster.edges.front()];
    const int a = sessions.find(first.from);
    const int b = sessions.find(first.to);
    if (a == b || first.from == world_node) continue;
    Join& join = joins[std::minmax(a, b)];
    for (const int edge : cluster.edges) {
      if (kept[edge]) join.kept_edges.push_back(edge);
    }
    join.kept += cluster.share() * cluster.count_kept(kept);
    if (cluster.count_kept(kept) == 0 && cluster.weight() > join.strongest_rejected)
      std::tie(join.strongest_rejected, join.rival) = std::pair(cluster.weight(), &cluster);
  }
  return joins;
}

/// No odometry checks a join between sessions. It is sure only if it outweighs the closures that contradict
/// it, and the false clusters elsewhere in the graph.
template <class G>
void add_doubtful_joins(const Screening<G>& screening, const EdgeMask& kept, std::vector<int>& disputed) {
  DisjointSets sessions = sessions_of(*screening.problem, kept);
  const auto rejected =
      std::ranges::find_if(screening.clusters, [&](const Cluster& c) { return c.count_kept(kept) == 0; });
  if (rejected == screening.clusters.end()) return;
  for (bool merged = true; merged;) {
    merged = false;
    const auto joins = joins_between(screening, kept, sessions);
    for (const auto& [ends, join] : joins) {
      if (join.kept > rejected->weight() && join.kept >= convincing_weight_ratio * join.strongest_rejected)
        merged |= sessions.unite(ends.first, ends.second);
    }
    if (merged) continue;
    for (const auto& [ends, join] : joins) {
      if (join.kept_edges.empty()) continue;
      disputed.insert(disputed.end(), join.kept_edges.begin(), join.kept_edges.end());
      if (join.rival != nullptr)
        disputed.insert(disputed.end(), join.rival->edges.begin(), join.rival->edges.end());
    }
  }
}

}  // namespace

template <class G>
std::vector<int> find_disputes(const Screening<G>& screening, std::span<const Hypothesis<G>> hypotheses) {
  std::vector<int> disputed;
  add_rival(screening, hypotheses, disputed);
  for (const Doubt& doubt : hypotheses.front().doubts) {
    if (hypotheses.front().overstrained && doubt.kept)
      disputed.insert(disputed.end(), doubt.edges.begin(), doubt.edges.end());
  }
  if (const std::optional<int>& edge = hypotheses.front().strained_odometry) disputed.push_back(*edge);
  add_toss_ups(screening, hypotheses.front(), disputed);
  add_unopposed(screening, hypotheses.front().estimate.kept, disputed);
  add_possible_slips(screening, hypotheses.front().estimate, disputed);
  add_doubtful_joins(screening, hypotheses.front().estimate.kept, disputed);
  std::ranges::sort(disputed);
  disputed.erase(std::unique(disputed.begin(), disputed.end()), disputed.end());
  return disputed;
}

template std::vector<int> find_disputes(const Screening<Se2>&, std::span<const Hypothesis<Se2>>);
template std::vector<int> find_disputes(const Screening<Se3>&, std::span<const Hypothesis<Se3>>);

}  // namespace surefoot
