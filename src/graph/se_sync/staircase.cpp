#include "graph/se_sync/staircase.hpp"

#include <algorithm>

#include "graph/se_sync/chordal_newton.hpp"
#include "graph/se_sync/dual_bound.hpp"
#include "graph/se_sync/quasi_newton.hpp"
#include "graph/se_sync/rounding.hpp"
#include "graph/se_sync/trust_region.hpp"
#include "graph/solver.hpp"
#include "graph/start/chordal_start.hpp"
#include "graph/start/global_start.hpp"

namespace surefoot {
namespace {

/// Where the relaxation is not tight, roundings differ; this many random ones follow the principal one.
constexpr int random_roundings = 8;

/// The tolerance is two gaps: one for the shift that proves the bound, and one for the poses' suboptimality.
bool meets_bound(const Certificate& certificate, double gap) {
  return certificate.chordal_cost <= certificate.lower_bound + 2 * gap;
}

/// Tests the certificate at `poses` as they are, if their gradient is small enough for it to hold.
Certificate test_certificate(DataMatrix<Se3>& data, const Poses<Se3>& poses) {
  const Subgraph<Se3>& graph = data.graph();
  Certificate certificate{chordal_cost(graph, poses), 0, false};
  const double gap = certificate_gap(graph, poses, certificate.chordal_cost);
  if (jacobi_gain(graph, poses) <= 0.2 * gap)
    certificate.lower_bound = coarse_dual_bound(data, lift(poses), gap, 1);
  certificate.certified = meets_bound(certificate, gap);
  return certificate;
}

/// Tries to certify with at most one 6 x 6 factorisation. Under isotropic information the maximum-likelihood
/// poses pass as they are, with none.
Certificate certify_without_newton(DataMatrix<Se3>& data, Monitor& monitor, Poses<Se3>& poses) {
  if (const Certificate certificate = test_certificate(data, poses); certificate.certified)
    return certificate;
  descend_lbfgs(data, monitor, poses);
  return test_certificate(data, poses);
}

/// Adds a column along the direction of negative curvature, with the length that lowers the cost most.
template <class G>
bool climb(DataMatrix<G>& data, const Lifted<G>& escape, Lifted<G>& y) {
  Lifted<G> product;
  double lowest = data.multiply(y, product);
  Lifted<G> raised(y.rows(), y.cols() + 1);
  raised.leftCols(y.cols()) = y;
  bool improved = false;
  double length = 2 * std::sqrt(static_cast<double>(y.rows()));
  for (int halving = 0; halving < 30; ++halving) {
    length /= 2;
    raised.rightCols(1) = length * escape;
    Lifted<G> trial = orthonormalize_blocks(raised);
    const double cost = data.multiply(trial, product);
    if (cost < lowest) {
      lowest = cost;
      y = std::move(trial);
      improved = true;
    } else if (improved) {
      break;
    }
  }
  return improved;
}

/// Replaces `best` with any rounding of Y that descends to a lower cost, until one meets the bound.
template <class G>
void try_roundings(DataMatrix<G>& data, const Lifted<G>& y, double gap, Monitor& monitor,
                   SeSyncSolution<G>& best) {
  Random random(1);
  for (int attempt = 0; attempt <= random_roundings && !meets_bound(best.certificate, gap); ++attempt) {
    Poses<G> poses = round_to_poses(data, y, attempt == 0 ? Subspace::principal : Subspace::random, random);
    const Descent<G> descent = minimize_chordal(data.graph(), monitor, poses);
    if (descent.cost < best.certificate.chordal_cost) {
      best.poses = std::move(poses);
      best.converged = descent.converged;
      best.certificate.chordal_cost = descent.cost;
    }
  }
}

Poses<Se2> se_sync_start(const Subgraph<Se2>& graph, Monitor& monitor) {
  return best_linear_start(graph, monitor);
}

/// It descends, so that the poses are a minimum to full precision even if the certificate would accept less.
Poses<Se3> se_sync_start(const Subgraph<Se3>& graph, Monitor& monitor) {
  Poses<Se3> poses = chordal_start(graph);
  DataMatrix<Se3> data(graph);
  descend_lbfgs(data, monitor, poses);
  minimize_chordal(graph, monitor, poses);
  return poses;
}

}  // namespace

template <class G>
SeSyncSolution<G> solve_se_sync(const Subgraph<G>& graph, Poses<G> start, Monitor& monitor, int max_climbs) {
  DataMatrix<G> data(graph);
  if constexpr (G::dimension == 3) {
    const Certificate certificate = certify_without_newton(data, monitor, start);
    if (certificate.certified) return {std::move(start), certificate, true};
  }
  const Descent<G> descent = minimize_chordal(graph, monitor, start);
  SeSyncSolution<G> best{std::move(start), {descent.cost, 0, false}, descent.converged};
  Certificate& certificate = best.certificate;
  double gap = certificate_gap(graph, best.poses, descent.cost);
  certificate.certified = descent.cost <= gap;  // Zero is a lower bound on a sum of squares.
  if (certificate.certified) return best;

  Lifted<G> y = lift(best.poses);
  if (max_climbs == 0) {
    certificate.lower_bound = coarse_dual_bound(data, y, gap, 3);
  } else {
    for (int climbs = 0;; ++climbs) {
      const DualBound<G> bound = dual_bound(data, y, gap);
      certificate.lower_bound = std::max(certificate.lower_bound, bound.value);
      if (bound.escape.size() == 0 || climbs == max_climbs || !climb(data, bound.escape, y)) break;
      minimize_lifted(data, 1e-3 * gap, monitor, y);
      Lifted<G> product;
      gap = certificate_gap(graph, best.poses, data.multiply(y, product));
    }
    try_roundings(data, y, gap, monitor, best);
  }
  certificate.certified = meets_bound(certificate, gap);
  best.left_start = certificate.chordal_cost < descent.cost - gap;
  best.converged |= certificate.certified;
  return best;
}

template <class G>
Estimate<G> estimate_se_sync(const Subgraph<G>& graph, Monitor& monitor) {
  SeSyncSolution<G> solution = solve_se_sync(graph, se_sync_start(graph, monitor), monitor);
  Estimate<G> estimate;
  estimate.poses = std::move(solution.poses);
  snap_to_pins(*graph.problem, estimate.poses);
  estimate.chi2 = reported_chi2(graph, estimate.poses);
  estimate.converged = solution.converged;
  estimate.certificate = solution.certificate;
  estimate.free_nodes = find_free_poses(graph, estimate.poses).nodes;
  if (graph.problem->any_partial) {
    estimate.warnings.emplace_back(
        "The chordal cost has one weight for a translation, so it cannot express partial factors, and its "
        "initial value for a free direction is the edge's measurement. Prefer the least-squares method.");
  }
  return estimate;
}

template SeSyncSolution<Se2> solve_se_sync(const Subgraph<Se2>&, Poses<Se2>, Monitor&, int);
template SeSyncSolution<Se3> solve_se_sync(const Subgraph<Se3>&, Poses<Se3>, Monitor&, int);
template Estimate<Se2> estimate_se_sync(const Subgraph<Se2>&, Monitor&);
template Estimate<Se3> estimate_se_sync(const Subgraph<Se3>&, Monitor&);

}  // namespace surefoot
