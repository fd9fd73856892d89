#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "surefoot/context.hpp"
#include "surefoot/export.hpp"
#include "surefoot/report.hpp"

namespace surefoot {

/// A measurement of value[to] - value[from].
struct GncEdge {
  int from = 0;                        ///< The first node, from 0 to nodes - 1.
  int to = 0;                          ///< The second node.
  std::array<double, 3> difference{};  ///< Only the first `dimension` entries are read.
  double weight = 1;                   ///< Inverse variance; positive.
  bool trusted = false;                ///< A trusted edge is never rejected.
};

/// A linear problem on a graph, under the truncated least-squares cost. With
/// r2 = weight |value[to] - value[from] - difference|^2, a trusted edge costs r2 and any other edge
/// min(r2, threshold). The lowest node of each connected part has the value zero.
struct GncProblem {
  int nodes = 0;               ///< How many nodes there are.
  int dimension = 1;           ///< Numbers for each node: 1, 2 or 3.
  double threshold = 6.635;    ///< A chi-square quantile; this is 99% for one dimension.
  std::vector<GncEdge> edges;  ///< The measurements, in any order.
};

struct SUREFOOT_API GncOptions {
  double continuation = 1.4;  ///< How fast the cost is made less convex; above 1.
  int max_iterations = 200;   ///< Linear solves for each problem.
  ProgressCallback progress;  ///< Reports progress, and can cancel the call. It may be empty.

  /// Throws an Error that names the field that is wrong.
  void validate() const;
};

struct GncResult : Report {
  std::vector<double> values;         ///< Node k has values[k * dimension] onwards.
  std::vector<std::size_t> rejected;  ///< Positions in `edges`, ascending.
  double cost = 0;                    ///< The truncated cost at `values`.
  int iterations = 0;                 ///< GNC iterations that ran.
};

/// Graduated non-convexity (GNC) from no initial guess: the hot path under the robust pose-graph
/// methods, for callers with their own outer loop. Throws Error for an invalid problem.
SUREFOOT_API GncResult solve_gnc(Context& context, const GncProblem& problem, const GncOptions& options = {});

/// A batch: one result for each problem. An invalid problem gets Status::invalid_input; the others finish.
SUREFOOT_API std::vector<GncResult> solve_gnc(Context& context, const std::vector<GncProblem>& problems,
                                              const GncOptions& options = {});

}  // namespace surefoot
