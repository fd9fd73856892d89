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

Poses<Se2> global_start(const Subgraph<Se2>& graph, Poses<Se2> near, Effort effort, Monitor& monitor) {
  // With partial edges headings may follow from positions alone, which only a joint method sees.
  const bool decouples = !graph.problem->any_partial;
  if (!near.empty()) {
    const Headings headings = headings_of(near);
    const double error = largest_heading_error(graph, headings);
    if (decouples && error <= slight_heading_error) return near;
    if (decouples && error <= sure_heading_error) {
      Poses<Se2> linear = linear_poses(graph, headings);
      return chordal_cost(graph, linear) < chordal_cost(graph, near) ? std::move(linear) : std::move(near);
    }
  }
  if (const Headings tree = tree_headings(graph);
      decouples && largest_heading_error(graph, tree) <= sure_heading_error) {
    return linear_poses(graph, tree);
  }
  Poses<Se2> start = best_linear_start(graph, monitor);
  if (decouples && (effort == Effort::linear_starts || !is_plausible(graph, chordal_cost(graph, start))))
    return start;
  return solve_se_sync(graph, std::move(start), monitor).poses;
}

Poses<Se3> global_start(const Subgraph<Se3>& graph, Poses<Se3> near, Effort /*effort*/, Monitor& /*monitor*/,
                        double good_cost) {
  const GraphCost<Se3> cost(graph.list());
  if (!near.empty()) snap_to_pins(*graph.problem, near);
  const double given = near.empty() ? HUGE_VAL : cost.evaluate(near);
  if (given <= good_cost) return near;
  Poses<Se3> cold = chordal_start(graph);
  snap_to_pins(*graph.problem, cold);
  return !near.empty() && given <= cost.evaluate(cold) ? std::move(near) : std::move(cold);
}

}  // namespace surefoot
