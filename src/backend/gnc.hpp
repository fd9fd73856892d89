#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/monitor.hpp"
#include "surefoot/gnc.hpp"

namespace surefoot {

struct GncSchedule {
  double continuation = 1.4;
  int max_iterations = 200;

  // These choose between a backend's solvers, and only checks change them.
  /// Ten times what graphs with outliers need. After this many, the system is factored instead.
  int max_pcg_iterations = 3000;
  /// On a GPU, the most unknowns that one thread block takes: 32 for each of its threads.
  int max_block_unknowns = 8192;
};

struct GncSolution {
  std::vector<double> values;
  std::vector<std::uint8_t> kept;  ///< For each edge.
  int iterations = 0;
  bool converged = false;
};

/// Valid problems, owned by the caller.
using GncBatch = std::span<const GncProblem* const>;

/// Graduated non-convexity on weighted graph Laplacians.
class GncPath {
 public:
  virtual ~GncPath() = default;

  /// For each problem: solve with all weights at 1; stop if no residual exceeds the threshold; otherwise
  /// alternate weight updates and solves, multiplying mu by the continuation factor, until the weights are
  /// binary and reproduce themselves. Tethers (see gnc_tethers.hpp) keep a small weight throughout.
  virtual std::vector<GncSolution> solve(GncBatch batch, const GncSchedule& schedule, Monitor& monitor) = 0;
};

}  // namespace surefoot
