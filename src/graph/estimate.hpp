#pragma once

#include <optional>
#include <vector>

#include "graph/solver.hpp"

namespace surefoot {

/// What a method found, in nodes and positions among the problem's edges.
struct Findings {
  EdgeMask kept;  ///< Empty if every edge is.
  double chi2 = 0;
  bool converged = false;
  std::vector<int> free_nodes;
  std::vector<int> disputed;
  std::optional<Certificate> certificate;
  std::vector<std::string> warnings;
  double noise_scale = 1;
};

template <class G>
struct Estimate : Findings {
  Poses<G> poses;
};

/// For a solver that has ended at `poses`.
template <class G>
Estimate<G> estimate_from(const Subgraph<G>& graph, const Solver<G>& solver, Poses<G> poses) {
  Estimate<G> estimate;
  estimate.chi2 = reported_chi2(graph, poses);
  estimate.poses = std::move(poses);
  estimate.converged = solver.descent().converged;
  estimate.free_nodes = solver.free_poses().nodes;
  return estimate;
}

/// Names the nodes by id, sets the status and writes the message.
template <class G>
OptimizeResult<G> to_result(const Problem<G>& problem, const Estimate<G>& estimate);

}  // namespace surefoot
