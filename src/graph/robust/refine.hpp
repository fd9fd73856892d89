#pragma once

#include <limits>
#include <memory>
#include <vector>

#include "graph/estimate.hpp"
#include "graph/robust/swaps.hpp"
#include "runtime/call.hpp"

namespace surefoot {

/// A choice of edges that has not been solved yet.
struct Proposal {
  EdgeMask kept;
  Poses<Se2> near;  ///< The solution of a similar choice; may be empty.
};

/// A choice of edges that reproduces itself, with its maximum-likelihood poses.
struct Hypothesis {
  Estimate<Se2> estimate;
  std::unique_ptr<Subgraph<Se2>> graph;
  /// The cost, plus a penalty for what is rejected. The lower explains the data better.
  double score = std::numeric_limits<double>::infinity();

  std::vector<Swap> swaps;
};

struct RefineLimits {
  int max_iterations = 0;
  /// A proposal whose first solve costs more than this for each loop is given up, and has no graph.
  double hopeless_cost_per_loop = std::numeric_limits<double>::infinity();
};

/// Solves on the kept edges, tests every suspect edge against all the others, and repeats until no decision
/// changes.
Hypothesis refine(const Problem<Se2>& problem, const Screening& screening, Proposal proposal,
                  const RefineLimits& limits, Call& call);

}  // namespace surefoot
