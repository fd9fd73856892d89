#include "pose_graph/robust/recollection.hpp"

#include "pose_graph/likelihood.hpp"
#include "pose_graph/robust/starts.hpp"

namespace surefoot {

Recollection::Recollection(const PlanarProblem& problem, const Screening& screening, WarmStartOf<Frames> warm)
    : problem_(&problem), screening_(&screening), warm_(std::move(warm)), kept_(trusted_edges(problem)) {
  const auto misfit = [&](const PlanarEdge& edge, const Frames& poses) {
    return edge.information.quadratic(edge_residual(edge, poses)) / screening.limit;
  };
  explains_old_edges_ = warm_.recall(problem, misfit, kept_);
  keep_connected(problem, kept_);
}

bool Recollection::settles(const Hypothesis& best) const {
  const EdgeMask& kept = best.estimate.kept;
  if (!explains_old_edges_ || warm_.report->status != Status::ok || false_clusters_abound(*screening_, kept))
    return false;
  double old_loops = 1;
  double new_loops = 0;
  for (int index = 0; index < problem_->graph_edges; ++index) {
    const PlanarEdge& edge = problem_->edges[index];
    if (warm_.is_old(edge) && kept[index] != kept_[index]) return false;
    if (edge.suspect && kept[index]) ++(warm_.is_old(edge) ? old_loops : new_loops);
  }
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
