#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "surefoot/context.hpp"
#include "surefoot/export.hpp"
#include "surefoot/pose_graph_2d.hpp"
#include "surefoot/pose_graph_3d.hpp"
#include "surefoot/report.hpp"

namespace surefoot {

/// `degnc_laf` and `rpg_opt` are for planar graphs only.
enum class OptimizeMethod {
  robust,         ///< Rejects false edges, and ends on the maximum-likelihood poses of the others.
  least_squares,  ///< Keeps every edge: global initialisation, then the same final solve.
  degnc_laf,      ///< Decoupled GNC with linear angles, as published; ends in SE-Sync.
  rpg_opt,        ///< Riemannian Gauss-Newton on planar dual quaternions, as published.
  se_sync,        ///< The certified optimum of the chordal cost.
};

/// Where RPG-Opt, the only local method, starts.
enum class Initialization {
  odometry,  ///< Composed along the odometry edges.
  file,      ///< The graph's vertices; every pose needs one.
  chordal,   ///< The chordal relaxation of the rotations, then the best translations.
};

struct SUREFOOT_API OptimizeOptions {
  OptimizeMethod method = OptimizeMethod::robust;            ///< The solver.
  Initialization initialization = Initialization::odometry;  ///< Only `rpg_opt` reads this.
  /// Whether `robust` also computes a Certificate. `se_sync` and `degnc_laf` always do.
  bool certify = true;
  /// Steps of each Gauss-Newton solve.
  int max_iterations = 100;
  ProgressCallback progress;  ///< Reports the stages, and can cancel the call.

  /// Throws an Error that names the field that is wrong.
  void validate() const;
};

/// What is proved about the chordal cost on the kept edges. It says nothing about the choice of edges.
///
/// The cost is the sum of kappa |Rj - Ri Rij|_F^2 + tau |tj - ti - Ri tij|^2. In the plane, kappa is an
/// edge's information on the angle and tau is 2 / trace(inverse(its information on the translation)). In 3D,
/// kappa is 3 / (2 trace(its covariance of the rotation)) and tau is 3 / trace(that of the translation).
struct Certificate {
  double chordal_cost = 0;  ///< The lowest that was found.
  double lower_bound = 0;   ///< No poses cost less than this.
  bool certified = false;   ///< The two agree, so `chordal_cost` is the global optimum.
};

/// What planar and 3D results share.
struct GraphReport : Report {
  std::vector<std::size_t> rejected;  ///< Positions in the graph's `edges`, ascending.
  /// With Status::ambiguous: the positions of the edges whose decision is in doubt and shapes the map. The
  /// message names the priors that are in doubt.
  std::vector<std::size_t> disputed;
  /// Poses that can move without changing the cost; along those directions they keep their initial value.
  std::vector<PoseId> unconstrained;
  double chi2 = 0;                             ///< g2o's cost on the kept edges and priors.
  std::vector<std::size_t> rejected_priors{};  ///< Positions in the graph's `priors`, ascending.
  /// The variance of the kept edges' noise over the variance that their information states. Multiply marginal
  /// covariances by it. Only `robust` estimates it; the other methods leave it at 1.
  double noise_scale = 1;
  std::vector<std::size_t> rejected_sightings{};  ///< Positions in the graph's `sightings`, ascending.
  std::optional<Geodetic> origin{};  ///< The graph's: where the frame of the result lies on the Earth.
};

struct OptimizeResult2d : GraphReport {
  std::vector<Vertex2d> vertices;          ///< Every pose, in ascending id.
  std::optional<Certificate> certificate;  ///< Empty if the method computes none.
  /// Always 0 in a new result, and never read. It is kept for programs and pickles that name it.
  std::uint64_t fingerprint = 0;
  std::vector<Landmark2d> landmarks{};  ///< In ascending id.
};

struct OptimizeResult3d : GraphReport {
  std::vector<Vertex3d> vertices;  ///< Every pose, in ascending id.
  /// Empty if the method computes none.
  std::optional<Certificate> certificate;
  std::vector<Landmark3d> landmarks{};  ///< In ascending id.
};

/// Optimises a pose graph; no initial guess is needed. Throws Error for an invalid graph.
SUREFOOT_API OptimizeResult2d optimize(Context& context, const PoseGraph2d& graph,
                                       const OptimizeOptions& options = {});
SUREFOOT_API OptimizeResult3d optimize(Context& context, const PoseGraph3d& graph,
                                       const OptimizeOptions& options = {});

/// Starts from the result for an earlier state of a graph that has since grown. Poses are matched by id,
/// and every edge is judged again, so new evidence can overturn an earlier decision. Only `robust` and
/// `least_squares` use the earlier result, and only if it is usable.
SUREFOOT_API OptimizeResult2d reoptimize(Context& context, const PoseGraph2d& graph,
                                         const OptimizeResult2d& previous,
                                         const OptimizeOptions& options = {});
SUREFOOT_API OptimizeResult3d reoptimize(Context& context, const PoseGraph3d& graph,
                                         const OptimizeResult3d& previous,
                                         const OptimizeOptions& options = {});

/// A batch: one result for each graph. An invalid graph gets Status::invalid_input; the others finish.
SUREFOOT_API std::vector<OptimizeResult2d> optimize(Context& context, const std::vector<PoseGraph2d>& graphs,
                                                    const OptimizeOptions& options = {});
SUREFOOT_API std::vector<OptimizeResult3d> optimize(Context& context, const std::vector<PoseGraph3d>& graphs,
                                                    const OptimizeOptions& options = {});

/// The graph with the result's vertices and landmarks, and without the measurements that it rejected. A
/// partial 3D edge that ends far along its free directions is moved there, so that tools with another
/// residual find the same solution.
SUREFOOT_API PoseGraph2d solved_graph(const PoseGraph2d& graph, const OptimizeResult2d& result);
SUREFOOT_API PoseGraph3d solved_graph(const PoseGraph3d& graph, const OptimizeResult3d& result);

/// The covariance of each pose in `ids`, as a right perturbation, under the kept edges' information as given.
/// It is zero for a pose that is held, and huge along unconstrained directions. Throws Error for an unknown
/// id.
SUREFOOT_API std::vector<Eigen::Matrix3d> marginal_covariances(Context& context, const PoseGraph2d& graph,
                                                               const OptimizeResult2d& result,
                                                               const std::vector<PoseId>& ids);
SUREFOOT_API std::vector<Matrix6d> marginal_covariances(Context& context, const PoseGraph3d& graph,
                                                        const OptimizeResult3d& result,
                                                        const std::vector<PoseId>& ids);

}  // namespace surefoot
