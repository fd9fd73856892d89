#include "graph/robust/derived_edges.hpp"

#include <numeric>

#include "graph/se_sync/staircase.hpp"
#include "runtime/call.hpp"

namespace surefoot {

template <class G>
Reduction<G>::Reduction(const Problem<G>& whole, std::vector<DerivedEdge> derived)
    : whole_(&whole), derived_(std::move(derived)), reduced_(whole) {
  EdgeMask original(whole.edges.size(), 1);
  for (const DerivedEdge& edge : derived_) original[edge.edge] = 0;
  whole_index_ = kept_positions(original);
  reduced_.edges.clear();
  for (const int index : whole_index_) reduced_.edges.push_back(whole.edges[index]);
  reduced_.graph_edges -= static_cast<int>(derived_.size());
  reduced_.first_sighting -= static_cast<int>(derived_.size());
  reduced_.measured_edges -= static_cast<int>(derived_.size());
}

template <class G>
EdgeMask Reduction<G>::whole_mask(const EdgeMask& reduced) const {
  EdgeMask kept(whole_->edges.size());
  std::vector<int> breaks_before(whole_->nodes());
  for (std::size_t index = 0; index < reduced.size(); ++index) {
    const Edge<G>& edge = reduced_.edges[index];
    kept[whole_index_[index]] = reduced[index];
    if (edge.odometry && !reduced[index]) breaks_before[std::max(edge.from, edge.to)] = 1;
  }
  std::partial_sum(breaks_before.begin(), breaks_before.end(), breaks_before.begin());
  for (const auto [index, copy_of] : derived_) {
    const Edge<G>& edge = whole_->edges[index];
    kept[index] = copy_of ? kept[*copy_of] != 0 : breaks_before[edge.from] == breaks_before[edge.to];
  }
  return kept;
}

template <class G>
Estimate<G> Reduction<G>::restore(Estimate<G> reduced, int max_iterations, Call& call) const {
  EdgeMask kept = whole_mask(reduced.kept);
  const Subgraph<G> graph(*whole_, kept);
  Solver<G> solver(graph);
  solver.solve(max_iterations, call, reduced.poses);
  Estimate<G> estimate = estimate_from(graph, solver, std::move(reduced.poses));
  estimate.kept = std::move(kept);
  estimate.noise_scale = reduced.noise_scale;
  for (const int index : reduced.disputed) estimate.disputed.push_back(whole_index_[index]);
  if (reduced.certificate)
    estimate.certificate = solve_se_sync(graph, estimate.poses, call.monitor(), 0).certificate;
  return estimate;
}

template class Reduction<Se2>;
template class Reduction<Se3>;

}  // namespace surefoot
