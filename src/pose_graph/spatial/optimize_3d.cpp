#include "backend/call.hpp"
#include "pose_graph/marginals.hpp"
#include "pose_graph/spatial/information_6d.hpp"
#include "pose_graph/spatial/spatial_methods.hpp"
#include "pose_graph/spatial/spatial_solver.hpp"
#include "sparse/block_covariance.hpp"

namespace surefoot {
namespace {

OptimizeResult3d solve_spatial(const PoseGraph3d& graph, const OptimizeResult3d* previous,
                               const OptimizeOptions& options, Call& call) {
  if (options.method != OptimizeMethod::robust && options.method != OptimizeMethod::least_squares) {
    fail("this method is for planar graphs; a 3D graph takes robust or least-squares");
  }
  const SpatialProblem problem(graph);
  WarmStartOf<Rigids> warm(problem, previous,
                           [](const Pose3d& pose) { return rigid_fault(pose.matrix()) == nullptr; });
  const EstimateOf<Rigids> estimate =
      options.method == OptimizeMethod::robust
          ? solve_spatial_robust(problem, std::move(warm), options.max_iterations, call)
          : solve_spatial_least_squares(problem, std::move(warm.poses), options.max_iterations, call);
  OptimizeResult3d result;
  result.vertices.reserve(problem.ids.size());
  for (int node = 1; node < problem.nodes(); ++node) {
    const Rigid& pose = estimate.poses[node];
    result.vertices.push_back(
        {problem.ids[node - 1],
         Rigid{orthonormalized(pose.rotation), pose.translation + problem.origin}.isometry()});
    if (problem.is_fixed(node)) result.vertices.back() = *problem.vertex[node];
  }
  result.warnings = problem.warnings;
  report_findings(problem.ids, problem.graph_edges, estimate, result);
  return result;
}

std::vector<OptimizeResult3d> solve_spatial_batch(Context& context, std::span<const PoseGraph3d> graphs,
                                                  const OptimizeResult3d* previous,
                                                  const OptimizeOptions& options) {
  options.validate();
  std::vector<OptimizeResult3d> results(graphs.size());
  for (OptimizeResult3d& result : results) mark_cancelled(result);
  std::vector<std::size_t> edges(graphs.size());
  std::ranges::transform(graphs, edges.begin(), [](const PoseGraph3d& graph) { return graph.edges.size(); });
  Call call(context, options.progress);
  call.run([&] {
    call.monitor().stage("solving", 1, graphs.size());
    call.for_each_graph(edges, [&](std::size_t k) {
      try {
        results[k] = solve_spatial(graphs[k], previous, options, call);
      } catch (const Error& error) {
        results[k].status = Status::invalid_input;
        results[k].message = error.what();
      }
      call.monitor().step();
    });
  });
  for (OptimizeResult3d& result : results) call.sign(result);
  return results;
}

OptimizeResult3d only_result(std::vector<OptimizeResult3d> results) {
  if (results.front().status == Status::invalid_input) throw Error(results.front().message);
  return std::move(results.front());
}

/// Other tools' residuals charge for a large free motion. So the measurement makes that motion itself, and
/// the information follows, which leaves the cost and its derivatives at the solution as they were.
void follow_free_motion(Edge3d& edge, const Rigid& relative) {
  const Rigid error = Rigid::of(edge.T_from_to).to(relative);
  const Vec6 residual = log_se3(error);
  const Mat6 information = edge.information;
  const double cost = residual.dot(information * residual);
  if (std::abs(g2o_cost(error, information) - cost) <= 0.01 * (1 + cost) && residual.tail<3>().norm() < 0.01)
    return;
  const InformationRoot root(information);
  if (root.rank == 6 || root.indefinite) return;
  const Mat6 rows = root.rows * inverse_right_jacobian(residual);
  const Vec6 shortest = root.least_motion(rows, root.rows * residual);
  edge.T_from_to = (relative * exp_se3(-shortest)).isometry();
  edge.information = rows.transpose() * rows;
}

}  // namespace

OptimizeResult3d optimize(Context& context, const PoseGraph3d& graph, const OptimizeOptions& options) {
  return only_result(solve_spatial_batch(context, {&graph, 1}, nullptr, options));
}

OptimizeResult3d reoptimize(Context& context, const PoseGraph3d& graph, const OptimizeResult3d& previous,
                            const OptimizeOptions& options) {
  return only_result(solve_spatial_batch(context, {&graph, 1}, &previous, options));
}

std::vector<OptimizeResult3d> optimize(Context& context, const std::vector<PoseGraph3d>& graphs,
                                       const OptimizeOptions& options) {
  return solve_spatial_batch(context, graphs, nullptr, options);
}

PoseGraph3d solved_graph(const PoseGraph3d& graph, const OptimizeResult3d& result) {
  PoseGraph3d solved = kept_part(graph, result);
  const auto pose_of = [&](PoseId id) {
    const auto found = std::ranges::lower_bound(result.vertices, id, {}, &Vertex3d::id);
    if (found == result.vertices.end() || found->id != id) fail("the result has no pose {}", id);
    return Rigid::of(found->T_world_pose);
  };
  for (Edge3d& edge : solved.edges) follow_free_motion(edge, pose_of(edge.from).to(pose_of(edge.to)));
  return solved;
}

std::vector<Matrix6d> marginal_covariances(Context& /*context*/, const PoseGraph3d& graph,
                                           const OptimizeResult3d& result, const std::vector<PoseId>& ids) {
  const SpatialProblem problem(graph);
  const SolvedState<SpatialProblem, Rigid> state(problem, result, ids);
  SpatialSolver solver(state.graph);
  solver.linearize(state.poses);
  const BlockCovariance<6> covariance(solver.factor());
  std::vector<Matrix6d> marginals;
  marginals.reserve(ids.size());
  for (const int node : state.wanted) marginals.emplace_back(matrix_of(covariance.marginal(node)));
  return marginals;
}

}  // namespace surefoot
