#include "graph/robust/recollection.hpp"

#include <bit>

#include "core/random.hpp"
#include "graph/robust/starts.hpp"
#include "graph/solver.hpp"

namespace surefoot {
namespace {

std::uint64_t hash_of_decision(const Problem<Se2>& problem, int index, bool kept) {
  const Edge<Se2>& edge = problem.edges[index];
  std::uint64_t hash = (kept ? 1 : 0) + (edge.suspect ? 2 : 0);
  for (const std::uint64_t word :
       {problem.ids[edge.from - 1], problem.ids[edge.to - 1],
        std::bit_cast<std::uint64_t>(edge.measured.x + edge.measured.y + edge.kappa)})
    hash = Random(hash).bits() + word;
  return Random(hash).bits();
}

}  // namespace

std::uint64_t fingerprint_of(const Problem<Se2>& problem, const EdgeMask& kept) {
  std::uint64_t sum = 0;
  for (int index = 0; index < problem.graph_edges; ++index)
    sum += hash_of_decision(problem, index, kept[index]);
  return sum;
}

Recollection::Recollection(const Problem<Se2>& problem, const Screening& screening, WarmStart<Se2> warm,
                           std::uint64_t fingerprint)
    : problem_(&problem),
      screening_(&screening),
      warm_(std::move(warm)),
      fingerprint_(fingerprint),
      kept_(trusted_edges(problem)) {
  const auto misfit = [&](const Edge<Se2>& edge, const Poses<Se2>& poses) {
    return edge.information.quadratic(edge_residual(edge, poses)) / screening.limit;
  };
  warm_.recall(problem, misfit, kept_);
  // After a long drift a new closure does not fit yet, but its neighbours vouch for it.
  for (const Cluster& cluster : screening.clusters) {
    if (!cluster.is_plausible()) continue;
    const auto is_rejected = [&](int edge) { return warm_.is_old(problem.edges[edge]) && !kept_[edge]; };
    if (std::ranges::any_of(cluster.edges, is_rejected)) continue;
    for (const int edge : std::span(cluster.edges).first(cluster.supported)) kept_[edge] = 1;
  }
  keep_connected(problem, kept_);
}

bool Recollection::settles(const Hypothesis& best) const {
  const EdgeMask& kept = best.estimate.kept;
  if (warm_.report->status != Status::ok || false_clusters_abound(*screening_, kept)) return false;
  std::uint64_t old_decisions = 0;
  double old_loops = 1;
  double new_loops = 0;
  for (int index = 0; index < problem_->graph_edges; ++index) {
    const Edge<Se2>& edge = problem_->edges[index];
    if (warm_.is_old(edge)) old_decisions += hash_of_decision(*problem_, index, kept[index]);
    if (edge.suspect && kept[index]) ++(warm_.is_old(edge) ? old_loops : new_loops);
  }
  if (old_decisions != fingerprint_) return false;
  if (best.estimate.chi2 > warm_.report->chi2 * (1 + 2 * new_loops / old_loops) + screening_->penalty())
    return false;
  const auto is_old = [&](const Cluster& cluster) {
    return std::ranges::all_of(cluster.edges, [&](int edge) { return warm_.is_old(problem_->edges[edge]); });
  };
  return std::ranges::all_of(best.swaps,
                             [&](const Swap& swap) { return is_old(*swap.out) && is_old(*swap.in); }) &&
         std::ranges::all_of(screening_->clusters, [&](const Cluster& cluster) {
           return !is_doubtfully_rejected(cluster, kept) || is_old(cluster);
         });
}

}  // namespace surefoot
