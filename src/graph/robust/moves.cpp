#include "graph/robust/moves.hpp"

#include <algorithm>
#include <map>
#include <utility>

namespace surefoot {
namespace {

/// Each move takes a refinement, so only this many of each sort are tried in a pass.
constexpr std::size_t max_drops = 6;
constexpr std::size_t max_placements = 4;
/// A session is not placed again if its closures outweigh all its rivals by this factor.
constexpr double sure_placement_ratio = 3;

}  // namespace

template <class G>
std::vector<Proposal<G>> drop_moves(const Screening<G>& screening, const Hypothesis<G>& best) {
  // What the best rejected cluster could earn if it were let in.
  double rival_evidence = 0;
  for (const Cluster& cluster : screening.clusters) {
    const Edge<G>& edge = screening.problem->edges[cluster.edges.front()];
    if (cluster.is_plausible() && cluster.count_kept(best.estimate.kept) == 0 && is_far_off(best, edge))
      rival_evidence = std::max(rival_evidence, closure_evidence + cluster.agreement);
  }
  std::vector<const Doubt*> weak;
  for (const Doubt& doubt : best.doubts) {
    if (doubt.kept && doubt.log_odds < 2 * rival_evidence && rival_evidence > 0 &&
        doubt.reach > screening.distinct_distance(best.estimate.noise_scale))
      weak.push_back(&doubt);
  }
  std::ranges::stable_sort(weak, {}, &Doubt::log_odds);
  weak.resize(std::min(weak.size(), max_drops));
  std::vector<Proposal<G>> proposals;
  for (const Doubt* doubt : weak) {
    Proposal<G> proposal{best.estimate.kept, best.estimate.poses, best.estimate.noise_scale, doubt->edges};
    for (const int edge : doubt->edges) proposal.kept[edge] = 0;
    join_by_largest_clusters(screening, proposal.kept, doubt->cluster);
    proposals.push_back(std::move(proposal));
  }
  return proposals;
}

template <class G>
std::vector<Proposal<G>> session_moves(const Screening<G>& screening, const Hypothesis<G>& best) {
  const Problem<G>& problem = *screening.problem;
  const EdgeMask& kept = best.estimate.kept;
  DisjointSets sessions = sessions_of(problem, kept);
  const auto ends_of = [&](int edge) {
    return std::array{sessions.find(problem.edges[edge].from), sessions.find(problem.edges[edge].to)};
  };
  // For each session, the weight of the closures that place it, and of the clusters that would place it
  // elsewhere.
  std::map<int, std::array<double, 2>> weights;
  std::vector<const Cluster*> rivals;
  for (const Cluster& cluster : screening.clusters) {
    const auto ends = ends_of(cluster.edges.front());
    const int count = cluster.count_kept(kept);
    if (ends[0] == ends[1] || (count == 0 && cluster.edges.size() < 2)) continue;
    if (count == 0) rivals.push_back(&cluster);
    for (const int session : ends)
      weights[session][count > 0 ? 0 : 1] += count > 0 ? count * cluster.share() : cluster.weight();
  }
  std::vector<Proposal<G>> proposals;
  for (const Cluster* rival : rivals) {
    for (const int session : ends_of(rival->edges.front())) {
      if (proposals.size() == max_placements ||
          weights[session][0] > sure_placement_ratio * weights[session][1])
        continue;
      Proposal<G>& proposal = proposals.emplace_back(kept, Poses<G>(), best.estimate.noise_scale,
                                                     std::vector{rival->edges.front()});
      proposal.places_session = true;
      for (int index = 0; index < problem.graph_edges; ++index) {
        if (problem.edges[index].suspect && std::ranges::count(ends_of(index), session) == 1)
          proposal.kept[index] = 0;
      }
      for (const int index : rival->edges) proposal.kept[index] = 1;
      join_by_largest_clusters(screening, proposal.kept);
    }
  }
  return proposals;
}

template std::vector<Proposal<Se2>> session_moves(const Screening<Se2>&, const Hypothesis<Se2>&);
template std::vector<Proposal<Se3>> session_moves(const Screening<Se3>&, const Hypothesis<Se3>&);
template std::vector<Proposal<Se2>> drop_moves(const Screening<Se2>&, const Hypothesis<Se2>&);
template std::vector<Proposal<Se3>> drop_moves(const Screening<Se3>&, const Hypothesis<Se3>&);

}  // namespace surefoot
