#include "graph/published/rpg_opt.hpp"

#include "core/fail.hpp"
#include "graph/solver.hpp"
#include "graph/start/linear_poses.hpp"
#include "graph/start/spanning_tree.hpp"

namespace surefoot {
namespace {

/// The paper stops when the gradient is small. This bounds its squared norm in the Hessian's metric, as a
/// share of the cost, which does not depend on units.
constexpr double small_gradient = 1e-9;

Poses<Se2> initial_poses(const Subgraph<Se2>& graph, Initialization initialization) {
  const Problem<Se2>& problem = *graph.problem;
  if (initialization == Initialization::odometry) return odometry_tree(problem, graph.edges).poses;
  if (initialization == Initialization::chordal) return best_positions(graph, chordal_headings(graph));
  Poses<Se2> poses(problem.nodes());
  for (int node = 1; node < problem.nodes(); ++node) {
    if (problem.vertex[node] == nullptr) {
      fail("pose {} has no vertex to start from; choose the odometry or chordal initialisation",
           problem.ids[node - 1]);
    }
    poses[node] = problem.centred(problem.vertex[node]->T_world_pose);
  }
  return poses;
}

void add_riemannian_edge(int index, Link link, const RiemannianError& e, const Mat3& weight,
                         NormalEquations<Se2>& equations) {
  const Mat3 weighted_from = e.from.transpose() * weight;
  const Mat3 weighted_to = e.to.transpose() * weight;
  equations.matrix.add_diagonal(link.from, to_block(weighted_from * e.from));
  equations.matrix.add_diagonal(link.to, to_block(weighted_to * e.to));
  equations.matrix.add_link(index, link, to_block(weighted_from * e.to));
  equations.minus_gradient(link.from) -= weighted_from * e.error;
  equations.minus_gradient(link.to) -= weighted_to * e.error;
}

/// Returns the cost of equation 9.
double assemble_riemannian(const Subgraph<Se2>& graph, const std::vector<DualQuaternion>& measured,
                           const std::vector<DualQuaternion>& x, NormalEquations<Se2>& equations) {
  equations.matrix.clear();
  equations.clear_gradient();
  double cost = 0;
  for (int index = 0; index < graph.size(); ++index) {
    const Edge<Se2>& edge = graph.edge(index);
    // Section 4: the file's information serves unchanged on the tangent plane.
    const Symmetric3 weight = edge.information.rotated(edge.measured.cos, -edge.measured.sin);
    const RiemannianError e = riemannian_error(measured[index], x[edge.from], x[edge.to]);
    add_riemannian_edge(index, graph.links[index], e, weight.matrix(), equations);
    cost += weight.quadratic(e.error);
  }
  return cost;
}

}  // namespace

RiemannianError riemannian_error(const DualQuaternion& measured, const DualQuaternion& from,
                                 const DualQuaternion& to) {
  DualQuaternion undo = measured.inverse();
  const DualQuaternion relative = from.inverse() * to;
  if ((undo.real * relative.real).real() < 0) undo = {-undo.real, -undo.dual};
  const DualQuaternion q = undo * relative;

  RiemannianError result;
  result.error = q.log();
  const double half = result.error[2];
  const double stretch = 1 / DualQuaternion::sinc(half);
  const double stretch_rate =
      std::abs(half) < 1e-4 ? half / 3 : (1 - stretch * q.real.real()) / q.real.imag();
  const auto log_change = [&](const DualQuaternion& change) {
    const double turn = (std::conj(q.real) * change.real).imag();
    const std::complex<double> shift = stretch * change.dual + stretch_rate * turn * q.dual;
    return Eigen::Vector3d(shift.real(), shift.imag(), turn);
  };
  for (int k = 0; k < 3; ++k) {
    const DualQuaternion basis = DualQuaternion::embed(Eigen::Vector3d::Unit(k));
    result.from.col(k) = -log_change(undo * basis * relative);
    result.to.col(k) = log_change(q * basis);
  }
  return result;
}

Estimate<Se2> solve_rpg_opt(const Subgraph<Se2>& graph, Initialization initialization, int max_iterations,
                            Monitor& monitor) {
  Estimate<Se2> estimate;
  estimate.poses = initial_poses(graph, initialization);
  snap_to_pins(*graph.problem, estimate.poses);
  const FreePoses free = find_free_poses(graph, estimate.poses);
  std::vector<DualQuaternion> x;
  std::vector<DualQuaternion> measured;
  x.reserve(graph.nodes());
  measured.reserve(graph.size());
  for (const Rigid2& pose : estimate.poses) x.push_back(DualQuaternion::of(pose));
  for (int index = 0; index < graph.size(); ++index)
    measured.push_back(DualQuaternion::of(graph.edge(index).measured));

  Solver<Se2> solver(graph);
  NormalEquations<Se2>& equations = solver.equations();
  const Regularization<Se2> regularization = regularization_of(*graph.problem, free);
  for (int iteration = 0; iteration < max_iterations && !estimate.converged; ++iteration) {
    monitor.poll();
    const double cost = assemble_riemannian(graph, measured, x, equations);
    for (const int node : regularization.damped)
      equations.matrix.add_diagonal(node, to_block(regularization.damping));
    equations.matrix.factor();
    const double gradient = equations.solve();
    if (!std::isfinite(gradient)) break;
    estimate.converged = gradient <= small_gradient * cost + graph.negligible_cost();
    for (int node = 0; node < graph.nodes(); ++node) {
      x[node] = x[node] * DualQuaternion::exp(equations.step(node));
    }
  }
  for (int node = 0; node < graph.nodes(); ++node) estimate.poses[node] = x[node].frame();
  estimate.chi2 = reported_chi2(graph, estimate.poses);
  estimate.free_nodes = free.nodes;
  return estimate;
}

}  // namespace surefoot
