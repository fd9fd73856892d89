#pragma once

#include <cstdint>
#include <span>
#include <variant>
#include <vector>

#include "backend/patches.hpp"
#include "backend/shapes.hpp"
#include "backend/stereo.hpp"
#include "core/monitor.hpp"
#include "surefoot/gnc.hpp"

namespace surefoot {

struct GncSchedule {
  double continuation = 1.4;
  int max_iterations = 200;

  // These choose between a backend's solvers, and only checks change them.
  /// Ten times what graphs with outliers need; past it a factorisation takes over.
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

class IcpPath;

/// See GraphJobOf in pose_graph/descent.hpp.
struct PlanarJob;
struct SpatialJob;
using GraphJob = std::variant<PlanarJob*, SpatialJob*>;

/// What a backend implements. Each call runs a whole batch to convergence, so a GPU needs one upload and
/// one download.
class HotPaths {
 public:
  virtual ~HotPaths() = default;

  /// For each problem: solve with all weights at 1; stop if no residual exceeds the threshold; otherwise
  /// alternate weight updates and solves, multiplying mu by the continuation factor, until the weights are
  /// binary and reproduce themselves. Tethers (see gnc_tethers.hpp) keep a trace of weight throughout.
  virtual std::vector<GncSolution> solve_gnc(GncBatch batch, const GncSchedule& schedule,
                                             Monitor& monitor) = 0;

  virtual void solve_graphs(std::span<const GraphJob> jobs, Monitor& monitor) = 0;

  virtual IcpPath& icp() = 0;

  virtual std::vector<patch::Outcome> refine_patches(const PatchBatch& batch, Monitor& monitor) = 0;

  virtual std::vector<ShapeHistograms> describe_shapes(std::span<const ShapeCloud> clouds, float radius) = 0;
  virtual std::vector<TwoNearest> nearest_vectors(const VectorSearch& search) = 0;

  virtual std::vector<Split> split_matches(const SplitBatch& batch, Monitor& monitor) = 0;
  virtual std::vector<stereo::Fit> fit_motions(std::span<const FitJob> jobs, Monitor& monitor) = 0;
  virtual std::vector<Searched> search_motions(std::span<const SearchJob> jobs, Monitor& monitor) = 0;
};

}  // namespace surefoot
