// The moves that reject an odometry edge.

#include <algorithm>
#include <utility>

#include "graph/robust/moves.hpp"
#include "graph/robust/odometry_chains.hpp"

namespace surefoot {
namespace {

/// Each cut takes a refinement, so only this many are tried in a pass.
constexpr std::size_t max_cuts = 2;
/// The rejected clusters, largest first, for which a cut is looked for.
constexpr std::size_t max_cut_clusters = 8;
/// A false odometry edge in a dense graph gets the few closures around it rejected. If more than this share
/// are rejected, most of them are false, and forcing them in would show nothing.
constexpr double max_forced_share = 0.05;

/// A break in the odometry between `node` and the next, after which the poses move by `motion`.
template <class G>
struct Cut {
  int node = 0;
  typename G::Pose motion{};
  double cost = HUGE_VAL;
  const Cluster* cluster = nullptr;
};

template <class G>
class CutFinder {
 public:
  CutFinder(const Screening<G>& screening, const Hypothesis<G>& best)
      : screening_(&screening),
        best_(&best),
        step_edge_(screening.problem->nodes(), -1),
        kept_across_(spanning_weight(screening, best.estimate.kept)) {
    for (int index = 0; index < screening.problem->graph_edges; ++index) {
      const Edge<G>& edge = screening.problem->edges[index];
      if (edge.odometry && !edge.trusted) step_edge_[std::min(edge.from, edge.to)] = index;
    }
  }

  /// The break that makes the cluster fit, with the shortest jump and the fewest kept closures against it.
  [[nodiscard]] Cut<G> for_cluster(const Cluster& cluster) const {
    const Edge<G>& closure = screening_->problem->edges[cluster.edges.front()];
    if (closure.partial()) return {};
    const Poses<G>& poses = best_->estimate.poses;
    Cut<G> cut{.motion = correction_of(closure, poses), .cluster = &cluster};
    for (int node = std::max(1, std::min(closure.from, closure.to));
         node < std::max(closure.from, closure.to); ++node) {
      if (!can_cut(node) || kept_across_[node] > (cluster.weight() + 1) / 2) continue;
      const double cost =
          jump_cost(node, poses[node], cut.motion * poses[node + 1]) + closure_evidence * kept_across_[node];
      if (cost < cut.cost) cut = {node, cut.motion, cost, &cluster};
    }
    return cut;
  }

  [[nodiscard]] Proposal<G> proposal(const Cut<G>& cut) const {
    const Problem<G>& problem = *screening_->problem;
    Proposal<G> proposal{best_->estimate.kept, best_->estimate.poses, best_->estimate.noise_scale};
    for (int node = cut.node + 1; node < problem.nodes(); ++node)
      proposal.near[node] = cut.motion * proposal.near[node];
    for (const Cluster& cluster : screening_->clusters) {
      for (const int index : cluster.edges) {
        const auto [low, high] = std::minmax(problem.edges[index].from, problem.edges[index].to);
        if (low != world_node && low <= cut.node && cut.node < high) proposal.kept[index] = 0;
      }
    }
    for (const int index : cut.cluster->edges) proposal.kept[index] = 1;
    proposal.kept[step_edge_[cut.node]] = 0;
    proposal.fixed = {cut.cluster->edges.front()};
    join_by_largest_clusters(*screening_, proposal.kept);
    return proposal;
  }

  /// Where the poses on either side of a rejected odometry edge are only dead-reckoned, the break may lie at
  /// any of them. This moves it to where the jump is shortest.
  void add_slide(int index, std::vector<Proposal<G>>& proposals) const {
    const Edge<G>& edge = screening_->problem->edges[index];
    const Poses<G>& poses = best_->estimate.poses;
    const int at = std::min(edge.from, edge.to);
    if (step_edge_[at] != index) return;
    const auto motion = correction_of(edge, poses);
    int lowest = at;
    double lowest_cost = jump_cost(at, poses[at], poses[at + 1]) - 0.5;
    for (const int way : {-1, 1}) {
      for (int node = at + way; can_cut(node) && std::abs(kept_across_[node] - kept_across_[at]) < 1e-6;
           node += way) {
        const double cost = way > 0 ? jump_cost(node, motion * poses[node], poses[node + 1])
                                    : jump_cost(node, poses[node], motion.inverse() * poses[node + 1]);
        if (cost < lowest_cost) std::tie(lowest, lowest_cost) = std::pair(node, cost);
      }
    }
    for (const int node : {at - 1, at + 1, lowest}) {
      if (!can_cut(node) || (node == lowest && std::abs(lowest - at) == 1 && proposals.size() >= 2)) continue;
      Proposal<G>& proposal =
          proposals.emplace_back(best_->estimate.kept, Poses<G>(), best_->estimate.noise_scale);
      std::swap(proposal.kept[index], proposal.kept[step_edge_[node]]);
      // The poses between the two breaks change sides, so their measurements are judged afresh.
      const auto moves = [&](int end) { return std::min(at, node) < end && end <= std::max(at, node); };
      for (int other = 0; other < screening_->problem->measured_edges; ++other) {
        const Edge<G>& measurement = screening_->problem->edges[other];
        if (is_tested(measurement) && moves(measurement.from) != moves(measurement.to))
          proposal.kept[other] = 0;
      }
      join_by_largest_clusters(*screening_, proposal.kept);
    }
  }

 private:
  [[nodiscard]] bool can_cut(int node) const {
    return step_edge_[node] >= 0 && best_->estimate.kept[step_edge_[node]] != 0;
  }

  [[nodiscard]] double jump_cost(int node, const typename G::Pose& a, const typename G::Pose& b) const {
    const Edge<G>& edge = screening_->problem->edges[step_edge_[node]];
    const double steps = jump_of(edge, edge.to > edge.from ? a.to(b) : b.to(a)) / screening_->chance.step();
    return (1 + G::dimension) * std::log1p(steps * steps) / 2;
  }

  const Screening<G>* screening_;
  const Hypothesis<G>* best_;
  /// For each node, the odometry edge to the next if that may be rejected, or -1.
  std::vector<int> step_edge_;
  std::vector<double> kept_across_;
};

template <class G>
std::vector<const Cluster*> far_off_clusters(const Screening<G>& screening, const Hypothesis<G>& best) {
  std::vector<const Cluster*> rejected;
  for (const Cluster& cluster : screening.clusters) {
    if (!cluster.is_mostly_kept(best.estimate.kept) &&
        is_far_off(best, screening.problem->edges[cluster.edges.front()]))
      rejected.push_back(&cluster);
  }
  // Among many false lone closures, some cut fits one of them by chance.
  if (rejected.size() > max_cut_clusters)
    std::erase_if(rejected, [](const Cluster* c) { return c->edges.size() < 2; });
  rejected.resize(std::min(rejected.size(), max_cut_clusters));
  return rejected;
}

/// Forces the rejected closures in, to see which odometry edge they strain.
template <class G>
void add_probe(const Screening<G>& screening, const Hypothesis<G>& best,
               std::vector<Proposal<G>>& proposals) {
  Proposal<G> probe{.kept = best.estimate.kept,
                    .near = best.estimate.poses,
                    .scale = best.estimate.noise_scale,
                    .breaks_odometry = true};
  int forced = 0;
  int tested = 0;
  for (const Cluster& cluster : screening.clusters) {
    tested += static_cast<int>(cluster.edges.size());
    for (const int index : cluster.edges) {
      const Edge<G>& edge = screening.problem->edges[index];
      if (edge.suspect) forced += std::exchange(probe.kept[index], 1) == 0 && is_far_off(best, edge);
    }
  }
  if (forced >= 2 && forced <= max_forced_share * tested) proposals.push_back(std::move(probe));
}

}  // namespace

template <class G>
std::vector<Proposal<G>> cut_moves(const Screening<G>& screening, const Hypothesis<G>& best) {
  const Problem<G>& problem = *screening.problem;
  std::vector<Proposal<G>> proposals;
  const CutFinder<G> finder(screening, best);
  for (int index = 0; index < problem.graph_edges; ++index) {
    if (problem.edges[index].odometry && !best.estimate.kept[index]) finder.add_slide(index, proposals);
  }
  if (best.strained_odometry) {
    Proposal<G>& proposal =
        proposals.emplace_back(best.estimate.kept, best.estimate.poses, best.estimate.noise_scale,
                               std::vector{*best.strained_odometry});
    proposal.kept[*best.strained_odometry] = 0;
    join_by_largest_clusters(screening, proposal.kept);
  }
  add_probe(screening, best, proposals);
  std::vector<Cut<G>> cuts;
  for (const Cluster* cluster : far_off_clusters(screening, best)) {
    if (const Cut<G> cut = finder.for_cluster(*cluster); cut.cost < HUGE_VAL) cuts.push_back(cut);
  }
  std::ranges::stable_sort(cuts, {}, &Cut<G>::cost);
  for (std::size_t k = 0; k < std::min(cuts.size(), max_cuts); ++k) {
    if (k == 0 || cuts[k].node != cuts[k - 1].node) proposals.push_back(finder.proposal(cuts[k]));
  }
  return proposals;
}

template std::vector<Proposal<Se2>> cut_moves(const Screening<Se2>&, const Hypothesis<Se2>&);
template std::vector<Proposal<Se3>> cut_moves(const Screening<Se3>&, const Hypothesis<Se3>&);

}  // namespace surefoot
