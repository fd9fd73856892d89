#include "graph/se_sync/staircase.hpp"

#include <algorithm>

#include "core/random.hpp"
#include "graph/se_sync/chordal_newton.hpp"
#include "graph/se_sync/dual_bound.hpp"
#include "graph/se_sync/trust_region.hpp"
#include "graph/solver.hpp"
#include "graph/start/global_start.hpp"
#include "graph/start/linear_poses.hpp"

namespace surefoot {
namespace {

/// The noisiest public graphs end at rank 2 or 3. Stopping here only widens the reported gap.
constexpr int max_rank = 6;
/// Where the relaxation is not tight, roundings differ; this many random ones follow the principal one.
constexpr int random_roundings = 8;

/// Adds a column along the direction of negative curvature, as long as lowers the cost most.
bool climb(DataMatrix& data, const Lifted& escape, Lifted& y) {
  Lifted product;
  double lowest = data.multiply(y, product);
  Lifted raised(y.rows(), y.cols() + 1);
  raised.leftCols(y.cols()) = y;
  bool improved = false;
  double length = 2 * std::sqrt(static_cast<double>(y.rows()));
  for (int halving = 0; halving < 30; ++halving) {
    length /= 2;
    raised.rightCols(1) = length * escape;
    Lifted trial = normalize_rows(raised);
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

/// The headings of Y times a direction, with the world at zero.
Headings project_headings(const Lifted& y, const Eigen::VectorXcd& direction) {
  const Eigen::VectorXcd projected = y.lazyProduct(direction);
  Headings headings(y.rows());
  for (Eigen::Index node = 0; node < y.rows(); ++node) {
    headings[node] = std::arg(projected[node]) - std::arg(projected[world_node]);
  }
  return headings;
}

/// Replaces `best` with any rounding of Y that descends to a lower cost.
void round_lifted(const Subgraph<Se2>& graph, const Lifted& y, double gap, Monitor& monitor,
                  SeSyncSolution& best) {
  Random random(1);
  const Eigen::MatrixXcd gram = y.adjoint().lazyProduct(y);
  Certificate& certificate = best.certificate;
  for (int attempt = 0; attempt <= random_roundings; ++attempt) {
    // One gap is spent on the bound's own tolerance, and one on the rounded point.
    certificate.certified = certificate.chordal_cost <= certificate.lower_bound + 2 * gap;
    if (certificate.certified) return;
    Eigen::VectorXcd direction(y.cols());
    for (auto& entry : direction) entry = {random.normal(), random.normal()};
    for (int power = 0; attempt == 0 && power < 100; ++power)
      direction = gram.lazyProduct(direction).normalized();
    Poses<Se2> poses = best_positions(graph, project_headings(y, direction));
    const Descent<Se2> descent = minimize_chordal(graph, monitor, poses);
    if (descent.cost < certificate.chordal_cost) {
      best.poses = std::move(poses);
      best.converged = descent.converged;
      certificate.chordal_cost = descent.cost;
    }
  }
  certificate.certified = certificate.chordal_cost <= certificate.lower_bound + 2 * gap;
}

}  // namespace

SeSyncSolution solve_se_sync(const Subgraph<Se2>& graph, Poses<Se2> start, Monitor& monitor) {
  const Descent<Se2> descent = minimize_chordal(graph, monitor, start);
  SeSyncSolution best{std::move(start), {descent.cost, 0, false}, descent.converged};
  double gap = certificate_gap(graph, best.poses, descent.cost);
  best.certificate.certified = descent.cost <= gap;  // A sum of squares has the bound zero for free.
  if (best.certificate.certified) return best;

  DataMatrix data(graph);
  Lifted y = lift(best.poses);
  while (true) {
    const DualBound bound = dual_bound(data, y, gap);
    best.certificate.lower_bound = std::max(best.certificate.lower_bound, bound.value);
    if (bound.escape.size() == 0 || y.cols() == max_rank || !climb(data, bound.escape, y)) break;
    minimize_lifted(data, 1e-3 * gap, monitor, y);
    Lifted product;
    gap = certificate_gap(graph, best.poses, data.multiply(y, product));
  }
  round_lifted(graph, y, gap, monitor, best);
  best.left_start = best.certificate.chordal_cost < descent.cost - gap;
  best.converged |= best.certificate.certified;
  return best;
}

Estimate<Se2> estimate_se_sync(const Subgraph<Se2>& graph, Monitor& monitor) {
  SeSyncSolution solution = solve_se_sync(graph, best_linear_start(graph, monitor), monitor);
  Estimate<Se2> estimate;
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

}  // namespace surefoot
