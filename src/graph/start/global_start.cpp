#include "graph/start/global_start.hpp"

#include "graph/se_sync/chordal_newton.hpp"
#include "graph/se_sync/staircase.hpp"
#include "graph/solver.hpp"
#include "graph/start/chordal_start.hpp"
#include "graph/start/linear_poses.hpp"
#include "graph/start/spanning_tree.hpp"

namespace surefoot {
namespace {

/// A similar graph's solution is a good start as it is while new edges barely bend it.
constexpr double slight_heading_error = 0.05;
/// Honest noise costs at most about 4 for each edge. Far above that the graph has false edges: its global
/// optimum means nothing, and the staircase would take long to find it.
constexpr double plausible_cost_per_edge = 30;

Headings tree_headings(const Subgraph<Se2>& graph) {
  return headings_of(shortest_tree(*graph.problem, graph.edges).poses);
}

bool is_plausible(const Subgraph<Se2>& graph, double cost) {
  return cost <= plausible_cost_per_edge * graph.size();
}

/// `cold`, unless `near` costs less under the full information.
template <class G>
Poses<G> cheaper_of(const Subgraph<G>& graph, Poses<G> near, Poses<G> cold) {
  const GraphCost<G> cost(graph.list());
  snap_to_pins(*graph.problem, cold);
  if (near.empty()) return cold;
  snap_to_pins(*graph.problem, near);
  return cost.evaluate(near) <= cost.evaluate(cold) ? std::move(near) : std::move(cold);
}

/// The linear solution, or `near`, if the whole turns are beyond doubt. Otherwise it is empty.
Poses<Se2> sure_start(const Subgraph<Se2>& graph, Poses<Se2> near) {
  if (!near.empty()) {
    const Headings headings = headings_of(near);
    const double error = largest_heading_error(graph, headings);
    if (error <= slight_heading_error) return near;
    if (error <= sure_heading_error) {
      Poses<Se2> linear = linear_poses(graph, headings);
      return chordal_cost(graph, linear) < chordal_cost(graph, near) ? std::move(linear) : std::move(near);
    }
  }
  const Headings tree = tree_headings(graph);
  return largest_heading_error(graph, tree) <= sure_heading_error ? linear_poses(graph, tree) : Poses<Se2>();
}

}  // namespace

Poses<Se2> best_linear_start(const Subgraph<Se2>& graph, Monitor& monitor) {
  const Headings tree = tree_headings(graph);
  Poses<Se2> best = linear_poses(graph, tree);
  if (largest_heading_error(graph, tree) <= sure_heading_error) return best;
  double lowest = minimize_chordal(graph, monitor, best).cost;
  for (const auto other_headings : {progressive_headings, chordal_headings}) {
    if (!is_plausible(graph, lowest)) break;
    Poses<Se2> poses = linear_poses(graph, other_headings(graph));
    const double cost = minimize_chordal(graph, monitor, poses).cost;
    if (cost < lowest) {
      lowest = cost;
      best = std::move(poses);
    }
  }
  return best;
}

Poses<Se2> global_start(const Subgraph<Se2>& graph, Poses<Se2> near, Monitor& monitor) {
  // With partial edges headings may follow from positions alone, which only a joint method sees.
  const bool decouples = !graph.problem->any_partial;
  Poses<Se2> start = decouples ? sure_start(graph, std::move(near)) : Poses<Se2>();
  if (!start.empty()) return start;
  start = best_linear_start(graph, monitor);
  if (decouples && !is_plausible(graph, chordal_cost(graph, start))) return start;
  return solve_se_sync(graph, std::move(start), monitor).poses;
}

Poses<Se2> better_start(const Subgraph<Se2>& graph, Poses<Se2> near, Monitor& monitor) {
  if (!graph.problem->any_partial) {
    Poses<Se2> start = sure_start(graph, std::move(near));
    return start.empty() ? best_linear_start(graph, monitor) : start;
  }
  if (near.empty()) return global_start(graph, {}, monitor);
  return cheaper_of(graph, std::move(near), linear_poses(graph, progressive_headings(graph)));
}

Poses<Se3> global_start(const Subgraph<Se3>& graph, Poses<Se3> near, Monitor& /*monitor*/) {
  return cheaper_of(graph, std::move(near), chordal_start(graph));
}

Poses<Se3> better_start(const Subgraph<Se3>& graph, Poses<Se3> near, Monitor& monitor) {
  return global_start(graph, std::move(near), monitor);
}

}  // namespace surefoot
