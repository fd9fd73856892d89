#pragma once

#include <numeric>

#include "graph/robust/refine.hpp"

// Changes to the best hypothesis that testing edges one at a time never finds, because each side of them
// keeps the other out.

namespace surefoot {

/// About the most log odds that one closure earns by fitting.
inline constexpr double closure_evidence = 15;

/// Whether a rejected edge asks for another map. An edge in the tail of the true ones does not, and neither
/// does one that misses only along an axis whose information is far above that of its other axes.
template <class G>
bool is_far_off(const Hypothesis<G>& best, const Edge<G>& edge) {
  const Poses<G>& poses = best.estimate.poses;
  const double limit = hopeless_gates * gate_of(edge.rank) * best.tail_scale;
  const auto error = G::log(edge.measured.to(poses[edge.from].to(poses[edge.to])));
  return edge_chi2(edge, poses) > limit &&
         error.dot(G::diagonal(edge.tau, edge.kappa).matrix() * error) > limit;
}

/// Each drops a kept closure or cluster that shapes the map and that little else confirms.
template <class G>
std::vector<Proposal<G>> drop_moves(const Screening<G>& screening, const Hypothesis<G>& best);

/// Each rejects the odometry edge that best explains a rejected cluster, and keeps the cluster.
template <class G>
std::vector<Proposal<G>> cut_moves(const Screening<G>& screening, const Hypothesis<G>& best);

/// Each places one session by a rejected cluster, instead of by the closures that place it now.
template <class G>
std::vector<Proposal<G>> session_moves(const Screening<G>& screening, const Hypothesis<G>& best);

template <class G>
bool is_trusted_closure(const Edge<G>& edge) {
  return edge.trusted && !edge.odometry && edge.from != world_node;
}

/// For each step of the route, the weight of the kept closures that span it and over `min_span` steps in all.
template <class G>
std::vector<double> spanning_weight(const Screening<G>& screening, const EdgeMask& kept, int min_span = 0) {
  std::vector<double> weight(screening.problem->nodes() + 1);
  for (const Cluster& cluster : screening.clusters) {
    for (const int index : cluster.edges) {
      const Edge<G>& edge = screening.problem->edges[index];
      if (!kept[index] || edge.from == world_node || std::abs(edge.from - edge.to) <= min_span) continue;
      weight[std::min(edge.from, edge.to)] += cluster.share();
      weight[std::max(edge.from, edge.to)] -= cluster.share();
    }
  }
  for (const Edge<G>& edge : screening.problem->edges) {
    if (!is_trusted_closure(edge)) continue;
    ++weight[std::min(edge.from, edge.to)];
    --weight[std::max(edge.from, edge.to)];
  }
  std::partial_sum(weight.begin(), weight.end(), weight.begin());
  return weight;
}

/// The parts that the kept odometry, trusted closures and priors connect.
template <class G>
DisjointSets sessions_of(const Problem<G>& problem, const EdgeMask& kept) {
  DisjointSets sessions(problem.nodes());
  for (int index = 0; index < problem.measured_edges; ++index) {
    const Edge<G>& edge = problem.edges[index];
    if (kept[index] && (edge.odometry || !edge.suspect)) sessions.unite(edge.from, edge.to);
  }
  return sessions;
}

}  // namespace surefoot
