#include "graph/robust/spatial_methods.hpp"

#include "graph/robust/bridges.hpp"
#include "graph/robust/noise_scale.hpp"
#include "graph/robust/support.hpp"
#include "graph/start/chordal_start.hpp"
#include "graph/start/global_start.hpp"

namespace surefoot {
namespace {

/// Each round without strain admits closures this many times wider than the last.
constexpr double tier_ratio = 3;
/// After this many rounds edges can only leave, which must end.
constexpr int spatial_admitting_rounds = 60;
/// One false edge makes its true neighbours look bad too, so a round evicts only those near the worst.
constexpr double evicted_share = 0.3;
/// A kept edge this far over its limit is false, and not the tail of the true ones.
constexpr double straining_limits = 10;
/// A graph that takes more steps than this holds false edges, and they show by then.
constexpr int round_iterations = 8;
/// An edge that was evicted this often stays out.
constexpr int most_evictions = 2;

Estimate<Se3> solve_fully(const Subgraph<Se3>& graph, Poses<Se3> poses, int max_iterations, Call& call) {
  Solver<Se3> solver(graph);
  poses = global_start(graph, std::move(poses), Effort::staircase, call.monitor());
  solver.solve(max_iterations, call, poses);
  return estimate_from(graph, solver, std::move(poses));
}

/// An edge's own chi-square over its 99% quantile.
double quantiles_off(const Edge<Se3>& edge, const Poses<Se3>& poses) {
  const Vec6 residual = edge_residual(edge, poses);
  return residual.dot(edge.information * residual) / chi2_quantiles[edge.rank];
}

class Growth {
 public:
  Growth(const Problem<Se3>& problem, int max_iterations, Call& call)
      : problem_(&problem),
        max_iterations_(max_iterations),
        call_(&call),
        kept_(problem.edges.size()),
        evictions_(kept_.size()) {}

  void start(WarmStart<Se3> warm) {
    std::ranges::transform(problem_->edges, kept_.begin(),
                           [](const Edge<Se3>& edge) { return !edge.suspect || edge.rank == 0; });
    if (!warm.empty()) {
      const auto misfit = [](const Edge<Se3>& edge, const Poses<Se3>& poses) {
        return quantiles_off(edge, poses) / nominal_quantiles;
      };
      // An earlier cost that is far above honest noise vouches for nothing.
      if (warm.recall(*problem_, misfit, kept_))
        good_cost_ = std::min(2 * warm.report->chi2, 12.0 * problem_->graph_edges);
      poses_ = std::move(warm.poses);
    }
    join_pieces(*problem_, kept_);
    if (!problem_->any_partial) return;
    // A map with free directions has no covariance to test by, so it takes what fits its dead reckoning.
    const Subgraph<Se3> graph(*problem_, kept_);
    const Poses<Se3> reckoned = chordal_start(graph);
    if (find_free_poses(graph, reckoned).nodes.empty()) return;
    for (int index = 0; index < problem_->graph_edges; ++index)
      kept_[index] = kept_[index] || quantiles_off(problem_->edges[index], reckoned) <= 1;
  }

  Estimate<Se3> run() {
    for (int round = 0;; ++round) {
      Estimate<Se3> estimate = solve_and_check();
      noise_.measure(*problem_, checks_);
      const bool strained = std::ranges::any_of(checks_, [&](const ClosureCheck& check) {
        return check.kept && noise_.excess(check) > straining_limits;
      });
      const EdgeMask before = kept_;
      const bool evicted = evict();
      const bool admitted = round < spatial_admitting_rounds && admit(strained);
      const bool changed = evicted || admitted;
      if (changed && (strained || !only_borderline_changed(before))) continue;
      if (changed || !estimate.converged || !estimate.free_nodes.empty())
        estimate = solve_fully(Subgraph<Se3>(*problem_, kept_), poses_, max_iterations_, *call_);
      estimate.kept = kept_;
      estimate.disputed = find_rivals();
      return estimate;
    }
  }

 private:
  Estimate<Se3> solve_and_check() {
    const Subgraph<Se3> graph(*problem_, kept_);
    Solver<Se3> solver(graph);
    poses_ = global_start(graph, std::move(poses_), Effort::staircase, call_->monitor(),
                          std::exchange(good_cost_, 0));
    solver.improve(std::min(max_iterations_, round_iterations), *call_, poses_, HUGE_VAL);
    const bool is_first = checks_.empty();
    checks_ =
        check_closures(graph, solver, poses_, call_->monitor(), [&](const std::vector<ClosureCheck>& kept) {
          NoiseScale ahead = noise_;
          ahead.measure(*problem_, kept);
          if (ahead.is_from_kept()) return ahead.widest_limit();
          // The rejected ones will measure the noise, which may turn out far above what the information
          // claims.
          return is_first ? 100 * noise_.limit(6) : 2 * noise_.widest_limit();
        });
    return estimate_from(graph, solver, poses_);
  }

  /// With heavy-tailed noise a few edges cross the limit in every round, and the map is none the better for
  /// it.
  [[nodiscard]] bool only_borderline_changed(const EdgeMask& before) const {
    constexpr std::size_t edges_for_each_change = 1000;
    constexpr double borderline_limits = 1.1;
    std::size_t changes = 0;
    for (const ClosureCheck& check : checks_) {
      const bool changed = kept_[check.edge] != before[check.edge];
      const bool waits = !kept_[check.edge] && evictions_[check.edge] == 0 && noise_.excess(check) <= 1;
      if (waits || (changed && evictions_[check.edge] == 0 && check.width >= decisive_width)) return false;
      // Evicting a false edge exposes the next of its group.
      if (changed && noise_.excess(check) > borderline_limits) return false;
      changes += changed ? 1 : 0;
    }
    return changes * edges_for_each_change < checks_.size();
  }

  bool evict() {
    std::vector<std::pair<double, int>> failed;
    for (const ClosureCheck& check : checks_) {
      if (check.kept && noise_.excess(check) > 1) failed.emplace_back(noise_.excess(check), check.edge);
    }
    std::ranges::sort(failed);
    std::vector<int> evicted;
    for (const auto& [excess, edge] : failed) {
      if (excess < evicted_share * failed.back().first) continue;
      kept_[edge] = 0;
      evicted.push_back(edge);
    }
    keep_connected(*problem_, evicted, kept_);
    std::erase_if(evicted, [&](int edge) { return kept_[edge] != 0; });
    for (const int edge : evicted) ++evictions_[edge];
    return !evicted.empty();
  }

  /// Decisive closures wait while a false edge strains the map, and lone ones until nothing else passes.
  bool admit(bool strained) {
    std::vector<ClosureCheck> passed;
    std::ranges::copy_if(checks_, std::back_inserter(passed), [&](const ClosureCheck& check) {
      return !check.kept && evictions_[check.edge] < most_evictions && noise_.admits(check) &&
             !(strained && check.width >= decisive_width);
    });
    std::vector<int> edges(passed.size());
    std::ranges::transform(passed, edges.begin(), &ClosureCheck::edge);
    const std::vector<std::uint8_t> supported = find_supported(*problem_, poses_, edges, noise_.limit(6));
    std::vector<ClosureCheck> sure;
    std::vector<ClosureCheck> lone;
    for (std::size_t k = 0; k < passed.size(); ++k) {
      if (supported[k] || passed[k].width < decisive_width) {
        sure.push_back(passed[k]);
      } else if (noise_.excess(passed[k]) <= 1) {
        lone.push_back(passed[k]);
      }
    }
    std::vector<ClosureCheck>& next = sure.empty() ? lone : sure;
    if (next.empty()) return false;
    if (!strained)
      widest_ = tier_ratio * std::max(widest_, std::ranges::min(next, {}, &ClosureCheck::width).width);
    // Lone ones that have clashed before return one at a time, the likeliest first, or two that exclude each
    // other would come and go together.
    std::ranges::stable_sort(next, std::greater{},
                             [&](const ClosureCheck& check) { return noise_.log_likelihood(check); });
    bool returner_admitted = false;
    for (const ClosureCheck& check : next) {
      if (check.width > std::max(widest_, decisive_width)) continue;
      if (sure.empty() && evictions_[check.edge] > 0 && std::exchange(returner_admitted, true)) continue;
      kept_[check.edge] = 1;
    }
    return true;
  }

  /// Lets go of the closures that nothing else checks. A rejected one that then fits about as well is their
  /// rival.
  std::vector<int> find_rivals() {
    const EdgeMask chosen = kept_;
    std::vector<int> lone;
    double least_likely = HUGE_VAL;
    for (const ClosureCheck& check : checks_) {
      if (!check.kept || check.width < decisive_width) continue;
      lone.push_back(check.edge);
      least_likely = std::min(least_likely, noise_.log_likelihood(check));
      kept_[check.edge] = 0;
    }
    keep_connected(*problem_, lone, kept_);
    if (kept_ == chosen || std::ranges::count(chosen, 0) == 0) return {};
    solve_and_check();
    // Odds of twenty to one.
    constexpr double about_as_likely = 3;
    std::vector<int> rivals;
    for (const ClosureCheck& check : checks_) {
      if (!chosen[check.edge] && noise_.admits(check) &&
          noise_.log_likelihood(check) > least_likely - about_as_likely)
        rivals.push_back(check.edge);
    }
    return rivals;
  }

  const Problem<Se3>* problem_;
  int max_iterations_;
  Call* call_;
  EdgeMask kept_;
  std::vector<std::uint8_t> evictions_;
  Poses<Se3> poses_;
  std::vector<ClosureCheck> checks_;
  NoiseScale noise_;
  double good_cost_ = 0;  ///< A warm start below this needs no other.
  double widest_ = 0;     ///< Of the closures that may be admitted so far.
};

}  // namespace

Estimate<Se3> solve_spatial_robust(const Problem<Se3>& problem, WarmStart<Se3> warm, int max_iterations,
                                   Call& call) {
  Growth growth(problem, max_iterations, call);
  growth.start(std::move(warm));
  return growth.run();
}

}  // namespace surefoot
