#include "graph/robust/search.hpp"

#include <algorithm>
#include <utility>

#include "core/parallel.hpp"
#include "graph/se_sync/staircase.hpp"
#include "graph/solver.hpp"

namespace surefoot {
namespace {

/// Swapping and unwinding go on while they improve the score, for at most this many passes.
constexpr int max_passes = 8;
/// A proposal is not worth refining if each of its loops costs this many times more than the best one's do.
constexpr double hopeless_ratio = 1.5;

bool maps_differ(const Edge<Se2>& edge, const Poses<Se2>& a, const Poses<Se2>& b, double distance) {
  Eigen::Vector3d shift = edge_residual(edge, a) - edge_residual(edge, b);
  shift[2] = wrap_angle(shift[2]);
  return isotropic_chi2(edge, shift) > distance;
}

/// The edges that `other` decides the other way, if it is a different map.
std::vector<int> disputed_edges(const Problem<Se2>& problem, const Estimate<Se2>& best,
                                const Estimate<Se2>& other, double distance) {
  std::vector<int> disputed;
  for (int edge = 0; edge < problem.graph_edges; ++edge) {
    if (best.kept[edge] != other.kept[edge]) disputed.push_back(edge);
  }
  const auto differs = [&](int edge) {
    return maps_differ(problem.edges[edge], best.poses, other.poses, distance);
  };
  return std::ranges::any_of(disputed, differs) ? disputed : std::vector<int>{};
}

}  // namespace

Search::Search(const Job<Se2>& job, const OptimizeOptions& options)
    : problem_(job.problem.get()), options_(&options), screening_(screen(*problem_)) {
  if (WarmStart<Se2> warm = job.warm_start(); !warm.empty()) {
    recollection_.emplace(*problem_, screening_, std::move(warm), job.previous->fingerprint);
  } else {
    runs_.push_back(first_start(*problem_, screening_));
  }
}

void Search::conclude_first_wave(Call& call) {
  if (!runs_.empty() && false_clusters_abound(screening_, runs_.front().kept)) try_caution(call);
  std::vector<Proposal> proposals = take_runs();
  if (recollection_) proposals.push_back(recollection_->proposal());
  weigh(std::move(proposals), call);
  const Hypothesis& best = hypotheses_.front();
  if (best.swaps.empty() && !rejects_plausible_cluster(screening_, best.estimate.kept)) return;
  if (recollection_ && recollection_->settles(best)) return;
  runs_ = further_starts(*problem_, screening_);
  if (recollection_) runs_.push_back(first_start(*problem_, screening_));
}

void Search::conclude_second_wave(Call& call) {
  try_caution(call);
  weigh(take_runs(), call);
  for (int pass = 0; pass < max_passes && weigh(swap_proposals(), call); ++pass) {
  }
}

void Search::try_caution(Call& call) {
  if (!std::exchange(tried_caution_, true)) weigh({cautious_proposal(*problem_)}, call);
}

std::vector<Proposal> Search::take_runs() {
  std::vector<Proposal> proposals;
  for (DecoupledRun& run : runs_) {
    Proposal proposal = run_proposal(screening_, std::move(run));
    if (std::ranges::count(proposals, proposal.kept, &Proposal::kept) == 0)
      proposals.push_back(std::move(proposal));
  }
  runs_.clear();
  return proposals;
}

std::vector<Proposal> Search::swap_proposals() const {
  const Hypothesis& best = hypotheses_.front();
  std::vector<Proposal> proposals;
  for (const auto [out, in] : best.swaps) {
    Proposal& proposal = proposals.emplace_back(best.estimate.kept, best.estimate.poses);
    for (const int edge : out->edges) proposal.kept[edge] = 0;
    for (const int edge : in->edges) proposal.kept[edge] = 1;
    keep_connected(*problem_, out->edges, proposal.kept);
  }
  return proposals;
}

bool Search::weigh(std::vector<Proposal> proposals, Call& call) {
  RefineLimits limits{options_->max_iterations};
  if (!hypotheses_.empty()) {
    const Hypothesis& best = hypotheses_.front();
    const double expected = 3 * screening_.variance_ratio;
    limits.hopeless_cost_per_loop =
        hopeless_ratio * std::max(expected, best.estimate.chi2 / (best.graph->loops() + 1));
  }
  std::vector<Hypothesis> refined(proposals.size());
  parallel_for(proposals.size(), [&](std::size_t k) {
    refined[k] = refine(*problem_, screening_, std::move(proposals[k]), limits, call);
  });
  bool improved = false;
  for (Hypothesis& hypothesis : refined) {
    const auto same = [&](const Hypothesis& other) {
      return other.estimate.kept == hypothesis.estimate.kept &&
             other.score <= hypothesis.score + 1e-3 * screening_.limit;
    };
    if (!hypothesis.graph || std::ranges::any_of(hypotheses_, same)) continue;
    const auto place = std::ranges::upper_bound(hypotheses_, hypothesis.score, {}, &Hypothesis::score);
    improved |= place == hypotheses_.begin();
    hypotheses_.insert(place, std::move(hypothesis));
  }
  return improved;
}

// The certificate's solve is global, so it also shows when the best hypothesis sits in a local minimum, with
// a loop wound a whole turn too far. The search then goes on from the global one.
void Search::certify(Call& call) {
  for (int pass = 0;; ++pass) {
    Hypothesis& best = hypotheses_.front();
    SeSyncSolution chordal = solve_se_sync(*best.graph, best.estimate.poses, call.monitor());
    best.estimate.certificate = chordal.certificate;
    if (!chordal.left_start || pass == max_passes) return;
    if (!weigh({{best.estimate.kept, std::move(chordal.poses)}}, call)) return;
  }
}

Estimate<Se2> Search::finish(Call& call) {
  if (options_->certify) certify(call);
  Hypothesis& best = hypotheses_.front();
  // "About as well" is within the price of one more rejected edge.
  for (const Hypothesis& other : std::span(hypotheses_).subspan(1)) {
    if (other.score > best.score + screening_.penalty()) break;
    std::vector<int> edges =
        disputed_edges(*problem_, best.estimate, other.estimate, screening_.distinct_maps());
    if (edges.empty()) continue;
    best.estimate.disputed = std::move(edges);
    break;
  }
  best.estimate.fingerprint = fingerprint_of(*problem_, best.estimate.kept);
  return std::move(best.estimate);
}

}  // namespace surefoot
