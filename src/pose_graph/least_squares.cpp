#include "pose_graph/least_squares.hpp"

#include "pose_graph/global_start.hpp"
#include "pose_graph/likelihood.hpp"

namespace surefoot {

Estimate solve_least_squares(const Subgraph& graph, Frames warm, int max_iterations, Call& call) {
  Estimate estimate;
  estimate.poses = global_start(graph, std::move(warm), Effort::staircase, call.monitor());
  LikelihoodSolver solver(graph);
  const Descent& descent = solver.solve({.max_iterations = max_iterations}, call, estimate.poses);
  estimate.chi2 = descent.cost;
  estimate.converged = descent.converged;
  estimate.free_nodes = solver.free_poses().nodes;
  return estimate;
}

}  // namespace surefoot
