#include "graph/robust/sightings.hpp"

#include <algorithm>
#include <numeric>

#include "graph/robust/edge_checker.hpp"
#include "graph/robust/noise_model.hpp"
#include "graph/robust/screening.hpp"
#include "graph/start/global_start.hpp"
#include "math/ldlt.hpp"
#include "math/statistics.hpp"

namespace surefoot {
namespace {

/// Each sighting is compared with this many later ones of its landmark, so one false one breaks no track.
constexpr int compared_sightings = 2;
/// Sightings more poses apart than this can agree through drift alone.
constexpr int max_track_gap = 100;
/// Two sightings near each other get the same wrong landmark now and then, and three hardly ever.
constexpr int min_track = 3;
/// What the agreement of its track adds to a sighting's log odds, at 20 to 1 for each neighbour. More keeps
/// false tracks, and less loses true sightings that close a long loop.
constexpr double track_log_odds = 3 * (min_track - 1);
/// Two sightings agree within their noise plus this share of their range, which allows for a few degrees of
/// drift.
constexpr double drift_share_of_range = 0.1;
/// Sightings settle in one to three rounds, and a false track takes a few more.
constexpr int max_sighting_rounds = 20;
/// While some sighting is this many gates off, it bends the map. A round then evicts only those that reach
/// `worst_share` of it, and admits none.
constexpr double bending_sighting_gates = 100;
constexpr double worst_share = 0.3;
/// Where more than this share of the sightings that agree with their neighbours are rejected, the
/// associations may be right and the map wrong.
constexpr double max_rejected_track_share = 0.1;

template <class G>
class SightingJudge {
 public:
  SightingJudge(const Problem<G>& problem, const Estimate<G>& without)
      : problem_(&problem),
        kept_(problem.edges.size(), 1),
        order_(problem.measured_edges - problem.first_sighting) {
    std::copy_n(without.kept.begin(), problem.first_sighting, kept_.begin());
    std::iota(order_.begin(), order_.end(), problem.first_sighting);
    std::ranges::stable_sort(order_, {},
                             [&](int index) { return std::pair(edge_at(index).to, edge_at(index).from); });
    keep_tracks(without.poses);
    in_track_ = kept_;
    // A landmark without a track rests on its first sighting.
    keep_connected(problem, order_, kept_);
    keep_connected(problem, kept_);
  }

  Estimate<G> run(int max_iterations, Call& call) {
    Poses<G> poses;
    for (int round = 0;; ++round) {
      const Subgraph<G> graph(*problem_, kept_);
      if (poses.empty() || bent_) poses = global_start(graph, {}, call.monitor());
      Solver<G> solver(graph);
      solver.solve(max_iterations, call, poses, HUGE_VAL);
      if (round < max_sighting_rounds && revise(graph, solver, poses)) continue;
      Estimate<G> estimate = estimate_from(graph, solver, std::move(poses));
      estimate.kept = kept_;
      estimate.noise_scale = scale_;
      estimate.disputed = disputed(round < max_sighting_rounds && !bent_);
      return estimate;
    }
  }

 private:
  [[nodiscard]] const Edge<G>& edge_at(int index) const { return problem_->edges[index]; }

  /// Keeps the sightings that put their landmark where neighbouring ones do. A false association rarely
  /// does.
  void keep_tracks(const Poses<G>& poses) {
    std::vector<typename G::Point> places;
    places.reserve(order_.size());
    for (const int index : order_) {
      kept_[index] = edge_at(index).trusted;
      places.push_back(G::position(poses[edge_at(index).from] * edge_at(index).measured));
    }
    std::vector<double> spreads;
    DisjointSets tracks(static_cast<int>(order_.size()));
    for (std::size_t a = 0; a < order_.size(); ++a) {
      const Edge<G>& edge = edge_at(order_[a]);
      const double range = G::position(edge.measured).norm();
      spreads.push_back(std::max(range, (places[a] - places[order_.size() - 1 - a]).norm()));
      // The stated noise may be far too large, so it counts for no more than the drift does.
      const double reach =
          drift_share_of_range * range + std::min(drift_share_of_range * range, 3 / std::sqrt(edge.tau));
      for (std::size_t b = a + 1;
           b <= a + compared_sightings && b < order_.size() && edge_at(order_[b]).to == edge.to; ++b) {
        if (edge_at(order_[b]).from - edge.from <= max_track_gap && (places[a] - places[b]).norm() < reach)
          tracks.unite(static_cast<int>(a), static_cast<int>(b));
      }
    }
    std::vector<int> sizes(order_.size());
    for (int k = 0; k < std::ssize(order_); ++k) ++sizes[tracks.find(k)];
    for (int k = 0; k < std::ssize(order_); ++k) kept_[order_[k]] |= sizes[tracks.find(k)] >= min_track;
    if (!spreads.empty()) spread_ = median(spreads);
  }

  /// Minus the log density of a sighting of some other landmark of the map.
  [[nodiscard]] double chance_cost(const Edge<G>& edge, const FullCheck<G>& check) const {
    return edge.rank * std::log(two_pi * (edge.tau * spread_ * spread_ + check.spread.trace() / G::dof)) / 2;
  }

  struct Verdict {
    int edge;
    double chi2;
    double chance;  ///< The chance cost less the log width.
  };

  std::vector<Verdict> check_all(const Subgraph<G>& graph, Solver<G>& solver, const Poses<G>& poses) {
    EdgeChecker<G> checker(graph, solver, poses);
    std::vector<Verdict> verdicts;
    std::vector<double> scales;
    const double typical = chi2_quantile(G::dimension, 0.5);
    for (int link = 0; link < graph.size(); ++link) {
      const int index = graph.edges[link];
      if (index < problem_->first_sighting || !is_tested(edge_at(index))) continue;
      const FullCheck<G> check = checker.check_kept(link);
      verdicts.push_back({index, check.chi2, chance_cost(edge_at(index), check) - check.log_width});
      if (check.redundancy > 0.5) scales.push_back(check.chi2 / typical);
    }
    if (!scales.empty()) {
      const double change = max_scale_change(static_cast<double>(scales.size()));
      scale_ = std::clamp(median(scales), std::max(1e-8, 1 / change), change);
    }
    for (const int index : order_) {
      if (kept_[index]) continue;
      const double limit = bending_sighting_gates * gate_of(G::dimension) * std::max(scale_, 1.0);
      const FullCheck<G> check = checker.check_rejected(index, limit);
      if (check.chi2 <= limit)
        verdicts.push_back({index, check.chi2, chance_cost(edge_at(index), check) - check.log_width});
    }
    return verdicts;
  }

  /// Returns true if a decision changed.
  bool revise(const Subgraph<G>& graph, Solver<G>& solver, const Poses<G>& poses) {
    const std::vector<Verdict> verdicts = check_all(graph, solver, poses);
    const double gate = gate_of(G::dimension) * scale_;
    const auto passed = static_cast<double>(std::ranges::count_if(
        verdicts, [&](const Verdict& v) { return v.chi2 < bending_sighting_gates * gate; }));
    const double prior_odds = std::log((passed + 1) / (static_cast<double>(order_.size()) - passed + 1));
    const auto is_true = [&](const Verdict& v) {
      return v.chi2 <= gate || in_track_[v.edge] * track_log_odds + prior_odds + v.chance >
                                   edge_cost(v.chi2, edge_at(v.edge).rank, scale_);
    };
    double worst = 0;
    for (const Verdict& v : verdicts) worst = std::max(worst, kept_[v.edge] && !is_true(v) ? v.chi2 : 0);
    bent_ = worst > bending_sighting_gates * gate;
    const EdgeMask before = kept_;
    evictions_.resize(kept_.size());
    std::vector<int> evicted;
    for (const Verdict& v : verdicts) {
      if (!before[v.edge]) {
        kept_[v.edge] = !bent_ && is_true(v) && evictions_[v.edge] < 2;
      } else if (!is_true(v) && (!bent_ || v.chi2 >= worst_share * worst)) {
        kept_[v.edge] = 0;
        ++evictions_[v.edge];
        evicted.push_back(v.edge);
      }
    }
    keep_connected(*problem_, evicted, kept_);
    return kept_ != before;
  }

  [[nodiscard]] std::vector<int> disputed(bool settled) const {
    std::vector<int> lost;
    std::ranges::copy_if(order_, std::back_inserter(lost),
                         [&](int index) { return in_track_[index] && !kept_[index]; });
    const auto tracked = std::ranges::count_if(order_, [&](int index) { return in_track_[index] != 0; });
    if (settled &&
        static_cast<double>(lost.size()) <= max_rejected_track_share * static_cast<double>(tracked))
      return {};
    std::ranges::sort(lost);
    return lost;
  }

  const Problem<G>* problem_;
  EdgeMask kept_;
  EdgeMask in_track_;
  std::vector<int> order_;  ///< The sightings, by landmark and then by pose.
  std::vector<int> evictions_;
  double spread_ = 0;  ///< The typical distance between two landmarks.
  double scale_ = 1;
  bool bent_ = false;
};

}  // namespace

template <class G>
Estimate<G> judge_sightings(const Problem<G>& problem, const Estimate<G>& without, int max_iterations,
                            Call& call) {
  Estimate<G> estimate = SightingJudge<G>(problem, without).run(max_iterations, call);
  estimate.certificate = without.certificate;
  estimate.disputed.insert(estimate.disputed.begin(), without.disputed.begin(), without.disputed.end());
  return estimate;
}

template Estimate<Se2> judge_sightings(const Problem<Se2>&, const Estimate<Se2>&, int, Call&);
template Estimate<Se3> judge_sightings(const Problem<Se3>&, const Estimate<Se3>&, int, Call&);

}  // namespace surefoot
