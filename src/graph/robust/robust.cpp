#include "graph/robust/robust.hpp"

#include <utility>

#include "graph/robust/derived_edges.hpp"
#include "graph/robust/disputes.hpp"
#include "graph/robust/moves.hpp"
#include "graph/robust/sightings.hpp"
#include "graph/robust/starts.hpp"
#include "graph/se_sync/staircase.hpp"

namespace surefoot {
namespace {

/// GNC here only has to find the right basin, since every edge is tested again. So it may take larger steps
/// than the paper's 1.4.
constexpr DecoupledSettings start_settings{{2.0, 100}, true};
/// Noise this far above the stated one may be false edges that were made to fit.
constexpr double troubling_scale = 5;
/// Moves go on while they improve the score, for at most this many passes.
constexpr int max_passes = 16;
/// A borderline edge changes the score by less than this.
constexpr double min_improvement = 0.1;
/// A rejected cluster with this many supported closures is trouble. So is a map that rests on lone closures
/// and rejects this share of as many, or that rejects this share of the supported ones. Lower values cost
/// time on graphs with random outliers, and higher ones can leave a graph in the basin of its first start.
constexpr int troubling_support = 4;
constexpr double troubling_lone_share = 0.02;
constexpr double troubling_supported_share = 0.1;

/// One graph's search for the best choice of edges. It hands out GNC runs in waves and takes them back
/// solved, so that the runs of many graphs can share a batch.
template <class G>
class Search {
 public:
  Search(const Job<G>& job, const OptimizeOptions& options) : options_(&options), screening_(*job.problem) {
    if (!screening_.derived.empty()) {
      reduction_ = std::make_unique<Reduction<G>>(*job.problem, std::move(screening_.derived));
      screening_ = Screening<G>(reduction_->problem());
    }
    if (WarmStart<G> warm = job.warm_start(); !warm.empty()) {
      proposals_.push_back(warm_proposal(screening_, std::move(warm)));
    } else if (std::optional<Proposal<G>> trusting = trusting_start(screening_)) {
      proposals_.push_back(std::move(*trusting));
    } else {
      runs_.push_back(first_run(screening_));
    }
    tried_first_run_ = !runs_.empty();
  }

  [[nodiscard]] std::vector<DecoupledRun<G>>& runs() { return runs_; }

  /// Refines what the last wave proposed. If the search is not over, runs() then holds the next wave.
  void conclude_wave(Call& call) {
    weigh_starts(call);
    if (tried_further_starts_ || (!hypotheses_.empty() && !shows_trouble())) return;
    if (!std::exchange(tried_first_run_, true)) runs_.push_back(first_run(screening_));
    if (hypotheses_.empty()) return;
    tried_further_starts_ = true;
    std::ranges::move(further_runs(screening_), std::back_inserter(runs_));
    for (const double scale : start_scales(screening_)) {
      proposals_.push_back(cauchy_start(screening_, scale, call.monitor()));
      proposals_.push_back(cautious_start(screening_, scale));
    }
  }

  /// The best hypothesis after the moves, with its certificate and its disputed edges.
  Estimate<G> finish(Call& call) {
    for (int pass = 0; pass < max_passes; ++pass) {
      if (!try_moves(call)) break;
    }
    // The chordal cost has no term for a lever arm or a direction.
    if (options_->certify && screening_.problem->is_plain()) certify(call);
    std::vector<int> disputed = find_disputes<G>(screening_, hypotheses_);
    Estimate<G> estimate = std::move(hypotheses_.front().estimate);
    estimate.disputed = std::move(disputed);
    if (reduction_) return reduction_->restore(std::move(estimate), options_->max_iterations, call);
    return estimate;
  }

 private:
  /// A cluster that agrees with itself was rejected, or the map rests on closures that have no neighbours.
  [[nodiscard]] bool shows_trouble() const {
    const Hypothesis<G>& best = hypotheses_.front();
    if (best.collapsed || std::max(best.estimate.noise_scale, best.drift_scale) > troubling_scale)
      return true;
    if (best.drift_scale > troubling_scale * std::max(best.estimate.noise_scale, screening_.safe_scale))
      return true;
    const EdgeMask& kept = best.estimate.kept;
    double lone = 0;
    double supported = 0;
    double refused = 0;
    double rejected = 0;
    for (const Cluster& cluster : screening_.clusters) {
      const bool is_kept = cluster.is_mostly_kept(kept);
      if (cluster.supported >= troubling_support && !is_kept) return true;
      rejected += is_kept ? 0 : 1;
      refused += cluster.is_supported() && !is_kept ? cluster.supported : 0;
      (cluster.is_supported() ? supported : lone) += cluster.count_kept(kept);
    }
    return (lone >= supported && rejected > troubling_lone_share * lone) ||
           refused > troubling_supported_share * supported;
  }

  void weigh_starts(Call& call) {
    for (DecoupledRun<G>& run : std::exchange(runs_, {}))
      proposals_.push_back(run_proposal(screening_, std::move(run)));
    for (Proposal<G>& proposal : std::exchange(proposals_, {})) weigh({std::move(proposal)}, call);
  }

  bool try_moves(Call& call) {
    if (std::ranges::count(hypotheses_.front().estimate.kept, 0) == 0 &&
        !hypotheses_.front().strained_odometry)
      return false;
    return weigh(cut_moves(screening_, hypotheses_.front()), call) ||
           weigh(session_moves(screening_, hypotheses_.front()), call) ||
           weigh(drop_moves(screening_, hypotheses_.front()), call);
  }

  bool is_new(const Proposal<G>& proposal) {
    if (proposal.settled || proposal.tentative) return true;
    std::pair key(proposal.kept, proposal.fixed.empty() ? proposal.scale : 0);
    if (std::ranges::find(tried_, key) != tried_.end()) return false;
    tried_.push_back(std::move(key));
    return true;
  }

  /// Returns true if the best hypothesis improved by more than a borderline edge would make it.
  bool weigh(std::vector<Proposal<G>> proposals, Call& call) {
    std::erase_if(proposals, [&](const Proposal<G>& proposal) { return !is_new(proposal); });
    std::vector<Hypothesis<G>> refined(proposals.size());
    parallel_for(proposals.size(), [&](std::size_t k) {
      refined[k] =
          refine<G>(screening_, std::move(proposals[k]), hypotheses_, options_->max_iterations, call);
    });
    const double before = hypotheses_.empty() ? HUGE_VAL : hypotheses_.front().score;
    for (Hypothesis<G>& hypothesis : refined) {
      if (!hypothesis.graph) continue;
      const auto place = std::ranges::upper_bound(hypotheses_, hypothesis.score, {}, &Hypothesis<G>::score);
      hypotheses_.insert(place, std::move(hypothesis));
    }
    return !hypotheses_.empty() && hypotheses_.front().score < before - min_improvement;
  }

  // The certificate's solve is global, so it also shows when the best hypothesis lies in a local minimum,
  // with a loop wound a whole turn too far. The search then goes on from the global one.
  void certify(Call& call) {
    for (int pass = 0;; ++pass) {
      Hypothesis<G>& best = hypotheses_.front();
      // In 3D the lifted search costs several solves, and the chordal start leaves no wound loop to find.
      auto chordal =
          solve_se_sync(*best.graph, best.estimate.poses, call.monitor(), G::dimension == 2 ? 5 : 0);
      best.estimate.certificate = chordal.certificate;
      if (!chordal.left_start || pass == max_passes) return;
      const Proposal<G> unwound{
          best.estimate.kept, std::move(chordal.poses), best.estimate.noise_scale, {}, true};
      if (!weigh({unwound}, call)) return;
    }
  }

  const OptimizeOptions* options_;
  Screening<G> screening_;
  std::unique_ptr<Reduction<G>> reduction_;  ///< Null unless the graph has derived edges.
  std::vector<std::pair<EdgeMask, double>> tried_;
  bool tried_first_run_ = false;
  bool tried_further_starts_ = false;
  std::vector<DecoupledRun<G>> runs_;
  std::vector<Proposal<G>> proposals_;
  std::vector<Hypothesis<G>> hypotheses_;  ///< Best first.
};

template <class G>
void solve_wave(Call& call, std::vector<std::optional<Search<G>>>& searches, std::span<const Job<G>> jobs) {
  std::vector<DecoupledRun<G>*> batch;
  for (std::size_t k = 0; k < jobs.size(); ++k) {
    std::optional<Search<G>>& search = searches[k];
    if (jobs[k].done || !search) continue;
    for (DecoupledRun<G>& run : search->runs()) batch.push_back(&run);
  }
  run_decoupled_gnc<G>(call, batch, start_settings);
}

template <class G>
void search_batch(Call& call, std::span<Job<G>> jobs, const OptimizeOptions& options) {
  Monitor& monitor = call.monitor();
  std::vector<std::optional<Search<G>>> searches(jobs.size());
  const auto finish = [&](std::size_t k) {
    Estimate<G> estimate = searches[k]->finish(call);
    searches[k].reset();
    if (const PoseGraph<G>& graph = *jobs[k].graph; !graph.sightings.empty() || !graph.landmarks.empty()) {
      jobs[k].problem = std::make_unique<Problem<G>>(graph);
      estimate = judge_sightings(*jobs[k].problem, estimate, options.max_iterations, call);
    }
    jobs[k].finish(estimate);
    jobs[k].problem.reset();
  };

  monitor.stage("screening", 0.15, jobs.size());
  for_each_job(jobs, monitor, [&](std::size_t k) { searches[k].emplace(jobs[k], options); });
  // A search takes at most three waves: a start without GNC, the first run, and the further starts.
  for (const double progress : {0.6, 0.8, 1.0}) {
    monitor.stage("GNC", progress - 0.1, 1);
    solve_wave<G>(call, searches, jobs);
    monitor.stage("testing edges", progress, jobs.size());
    for_each_job(jobs, call, [&](std::size_t k) {
      searches[k]->conclude_wave(call);
      if (searches[k]->runs().empty()) finish(k);
    });
    if (std::ranges::all_of(jobs, &Job<G>::done)) return;
  }
}

}  // namespace

template <class G>
void solve_robust(Call& call, std::span<Job<G>> jobs, const OptimizeOptions& options) {
  search_batch(call, jobs, options);
}

template void solve_robust(Call&, std::span<Job<Se2>>, const OptimizeOptions&);
template void solve_robust(Call&, std::span<Job<Se3>>, const OptimizeOptions&);

}  // namespace surefoot
