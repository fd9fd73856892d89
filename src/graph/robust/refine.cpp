#include "graph/robust/refine.hpp"

#include <algorithm>
#include <utility>

#include "graph/robust/decisions.hpp"
#include "graph/start/global_start.hpp"
#include "math/rigid_fit.hpp"

namespace surefoot {
namespace {

/// A graph that takes more Gauss-Newton steps than this holds false edges, and they show by then.
constexpr int round_iterations = 10;
/// With heavy-tailed noise a few edges cross the limit in every round, and the map is no better for it. The
/// rounds end once no more than this share of the tested edges change, for each round so far.
constexpr double settled_share_per_round = 0.006;
/// An overstrained map whose score falls by less than this for each tested edge in a round will not recover.
constexpr double min_recovery_pace = 0.2;
/// A tentative start is wrong if the odometry needs this many times the screening's safe scale.
constexpr double max_tentative_drift = 10;
/// A collapsed map gives way to an earlier round that scored better by this much.
constexpr double collapse_margin = 20;

template <class G>
std::vector<Doubt> doubts_of(const Judge<G>& judge) {
  std::vector<Doubt> doubts;
  for (const EdgeVerdict& v : judge.verdicts()) {
    if (v.decisive)
      doubts.push_back({v.cluster, {v.edges.begin(), v.edges.end()}, v.kept, v.log_odds, v.reach});
  }
  return doubts;
}

/// Whether a refinement is too far behind to come near the best, at its present pace.
bool is_hopeless(double score, double pace, double best) {
  constexpr double margin = 100;
  constexpr double rounds_ahead = 5;
  return score - best > margin + rounds_ahead * pace;
}

/// The rounds of one proposal.
template <class G>
class Refinement {
 public:
  Refinement(const Screening<G>& screening, Proposal<G> proposal, std::span<const Hypothesis<G>> known,
             int max_iterations, Call& call)
      : screening_(&screening),
        proposal_(std::move(proposal)),
        known_(known),
        max_iterations_(max_iterations),
        call_(&call),
        decisions_(*screening.problem, std::move(proposal_.kept), proposal_.fixed,
                   screening.distinct_distance(proposal_.scale) / 10),
        poses_(std::move(proposal_.near)),
        restart_(!proposal_.settled) {}

  Hypothesis<G> run() {
    for (;; ++round_) {
      if (is_known() || !select_subgraph()) return {};
      if (restart_) poses_ = better_start(*graph_, std::move(poses_), call_->monitor());
      Solver<G> solver(*graph_);
      solver.improve(std::min(iterations_, max_iterations_), *call_, poses_, HUGE_VAL);
      Judge<G> judge(*screening_, *graph_, solver, poses_, proposal_.scale);
      if (round_ == 0 && proposal_.breaks_odometry) {
        const std::optional<int> edge = judge.most_strained_odometry(0);
        if (!edge) return {};
        decisions_.reject(*edge);
      } else if (std::optional<Hypothesis<G>> outcome = conclude_round(solver, judge)) {
        return std::move(*outcome);
      }
    }
  }

 private:
  [[nodiscard]] bool is_known() const {
    const auto is_same = [&](const Hypothesis<G>& other) { return other.estimate.kept == decisions_.kept(); };
    return (round_ > 0 || !proposal_.settled) && std::ranges::any_of(known_, is_same);
  }

  /// False closures fill the factor, so a choice that costs far more to factor than true edges do is dropped.
  /// The units are block multiply-adds.
  [[nodiscard]] double factor_budget() const {
    const Problem<G>& problem = *screening_->problem;
    if (proposal_.tentative)
      return std::min(max_factor_updates<G>, 2000.0 * static_cast<double>(problem.edges.size()));
    if (known_.empty()) return max_factor_updates<G>;
    return 4 * known_.front().graph->pattern.updates + 200.0 * problem.nodes();
  }

  bool select_subgraph() {
    try {
      graph_ = std::make_unique<Subgraph<G>>(*screening_->problem, decisions_.kept(), factor_budget());
    } catch (const TooDense&) {
      if (known_.empty() && !proposal_.tentative) throw;
      return false;
    }
    return true;
  }

  /// Revises the decisions. Returns nothing if another round is needed.
  std::optional<Hypothesis<G>> conclude_round(Solver<G>& solver, Judge<G>& judge) {
    EdgeMask solved = decisions_.kept();
    const Changes changes = decisions_.revise(judge, round_);
    const double previous = std::exchange(score_, judge.score());
    const bool collapsed = judge.shows_collapse();
    if (proposal_.tentative &&
        (collapsed || judge.noise().drift_scale() > max_tentative_drift * screening_->safe_scale))
      return Hypothesis<G>();
    if (!collapsed && score_ < best_round_.score && changes.count > 0)
      best_round_ = summary(solver, judge, std::move(solved));
    if (collapsed && score_ > best_round_.score + collapse_margin)
      return solved_again(std::move(best_round_));

    const double pace = previous == HUGE_VAL ? changes.gain : std::max(0.0, previous - score_);
    if (!known_.empty() && is_hopeless(score_, pace, known_.front().score)) return Hypothesis<G>();
    if (!changes.reshapes && repeats_known(score_ - changes.gain / 2)) return Hypothesis<G>();

    restart_ = changes.reshapes;
    const auto tested = static_cast<double>(judge.verdicts().size());
    const bool stalled = judge.noise().is_overstrained() && round_ > 0 && pace < min_recovery_pace * tested;
    if (!stalled) {
      if (changes.reshapes || changes.count > settled_share_per_round * (round_ + 1) * tested) return {};
      if (!solver.descent().converged && std::exchange(iterations_, max_iterations_) < max_iterations_)
        return {};
      score_ -= changes.gain / 2;
    }
    // A move that wins no longer needs its decisions held.
    if (!known_.empty() && score_ < known_.front().score && decisions_.release(judge.verdicts())) return {};

    Hypothesis<G> result = summary(solver, judge, decisions_.kept());
    result.strained_odometry = judge.most_strained_odometry(judge.gross_strain());
    if (changes.count > 0 || !solver.free_poses().nodes.empty()) return solved_again(std::move(result));
    result.graph = std::move(graph_);
    return result;
  }

  /// Whether this has come to the map of a known hypothesis, and does not explain it better.
  [[nodiscard]] bool repeats_known(double score) const {
    return std::ranges::any_of(known_, [&](const Hypothesis<G>& other) {
      return score >= other.score && map_distance<G>(poses_, other.estimate.poses) <
                                         screening_->distinct_distance(other.estimate.noise_scale) / 4;
    });
  }

  /// The present round as a hypothesis without a subgraph.
  Hypothesis<G> summary(const Solver<G>& solver, const Judge<G>& judge, EdgeMask kept) const {
    Hypothesis<G> result;
    result.estimate = estimate_from(*graph_, solver, poses_);
    result.estimate.kept = std::move(kept);
    result.estimate.noise_scale = judge.noise().pooled_scale();
    result.score = score_;
    result.drift_scale = judge.noise().drift_scale();
    result.tail_scale = judge.noise().tail_scale(Kind::long_closure);
    result.overstrained = judge.noise().is_overstrained();
    result.collapsed = judge.shows_collapse();
    result.places_session = proposal_.places_session;
    result.doubts = doubts_of(judge);
    return result;
  }

  /// Brings a summary's poses to the optimum of its kept edges.
  Hypothesis<G> solved_again(Hypothesis<G> hypothesis) const {
    Estimate<G> earlier = std::move(hypothesis.estimate);
    hypothesis.graph = std::make_unique<Subgraph<G>>(*screening_->problem, earlier.kept);
    Solver<G> solver(*hypothesis.graph);
    solver.solve(max_iterations_, *call_, earlier.poses);
    hypothesis.estimate = estimate_from(*hypothesis.graph, solver, std::move(earlier.poses));
    hypothesis.estimate.kept = std::move(earlier.kept);
    hypothesis.estimate.noise_scale = earlier.noise_scale;
    return hypothesis;
  }

  const Screening<G>* screening_;
  Proposal<G> proposal_;
  std::span<const Hypothesis<G>> known_;
  int max_iterations_;
  Call* call_;
  Decisions<G> decisions_;
  Poses<G> poses_;
  bool restart_;  ///< Whether the poses may have left the basin of the optimum.
  std::unique_ptr<Subgraph<G>> graph_;
  int round_ = 0;
  int iterations_ = round_iterations;
  double score_ = HUGE_VAL;
  Hypothesis<G> best_round_;  ///< Among those whose map had not collapsed.
};

}  // namespace

template <class G>
double map_distance(const Poses<G>& a, const Poses<G>& b) {
  std::array<std::vector<Vec3>, 2> points;
  for (std::size_t node = 1; node < a.size(); ++node) {
    points[0].emplace_back(Vec3::Zero()).template head<G::dimension>() = G::position(a[node]);
    points[1].emplace_back(Vec3::Zero()).template head<G::dimension>() = G::position(b[node]);
  }
  const Rigid fit = best_alignment(points[0], points[1]);
  double sum = 0;
  for (std::size_t k = 0; k < points[0].size(); ++k) sum += (fit * points[0][k] - points[1][k]).squaredNorm();
  return std::sqrt(sum / static_cast<double>(points[0].size()));
}

template <class G>
Hypothesis<G> refine(const Screening<G>& screening, Proposal<G> proposal,
                     std::span<const Hypothesis<G>> known, int max_iterations, Call& call) {
  return Refinement<G>(screening, std::move(proposal), known, max_iterations, call).run();
}

template double map_distance<Se2>(const Poses<Se2>&, const Poses<Se2>&);
template double map_distance<Se3>(const Poses<Se3>&, const Poses<Se3>&);
template Hypothesis<Se2> refine(const Screening<Se2>&, Proposal<Se2>, std::span<const Hypothesis<Se2>>, int,
                                Call&);
template Hypothesis<Se3> refine(const Screening<Se3>&, Proposal<Se3>, std::span<const Hypothesis<Se3>>, int,
                                Call&);

}  // namespace surefoot
