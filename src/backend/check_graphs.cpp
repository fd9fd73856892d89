#include "backend/check_graphs.hpp"

#include "core/random.hpp"
#include "pose_graph/likelihood.hpp"
#include "pose_graph/spanning_tree.hpp"
#include "pose_graph/spatial/spatial_solver.hpp"
#include "surefoot/simulate_graph.hpp"

namespace surefoot {
namespace {

Vec3 position_of(const Frame& pose) { return {pose.x, pose.y, 0}; }
Vec3 position_of(const Rigid& pose) { return pose.translation; }

template <class Job, class Solver, class Problem>
double job_difference(HotPaths& backend, HotPaths& reference, const Problem& problem) {
  const SubgraphOf<Problem> graph(problem);
  std::remove_pointer_t<decltype(Job::poses)> poses(problem.nodes());
  extend_poses(problem, std::vector<std::uint8_t>(problem.nodes()), poses);
  auto expected = poses;
  Solver solver(graph);
  Solver host(graph);
  const DescentLimits limits{50, 1e-13, 1e-18};
  Job job{{&graph, &poses, &solver.equations(), limits, HUGE_VAL}};
  Job plain{{&graph, &expected, &host.equations(), limits}};
  Monitor monitor;
  backend.solve_graphs(std::array{GraphJob(&job)}, monitor);
  reference.solve_graphs(std::array{GraphJob(&plain)}, monitor);
  if (!job.result.converged) return HUGE_VAL;

  double largest = 0;
  const auto record = [&](double gap) { largest = std::isnan(gap) ? HUGE_VAL : std::max(largest, gap); };
  for (int node = 0; node < problem.nodes(); ++node)
    record((position_of(poses[node]) - position_of(expected[node])).norm());
  if (job.result.linearized_at.empty()) return largest;
  host.linearize(job.result.linearized_at);
  host.factor().invert();
  const auto size = static_cast<Eigen::Index>(host.factor().doubles());
  const auto inverse = Eigen::VectorXd::Map(host.factor().inverse(), size);
  record((Eigen::VectorXd::Map(solver.factor().inverse(), size) - inverse).norm() /
         (inverse.norm() + 1e-100));
  return largest;
}

}  // namespace

double graph_difference(HotPaths& backend, HotPaths& reference, const PoseGraph2d& graph) {
  return job_difference<PlanarJob, LikelihoodSolver>(backend, reference, PlanarProblem(graph));
}

double graph_difference(HotPaths& backend, HotPaths& reference, const PoseGraph3d& graph) {
  return job_difference<SpatialJob, SpatialSolver>(backend, reference, SpatialProblem(graph));
}

double check_planar_graph(HotPaths& backend, HotPaths& reference) {
  return graph_difference(backend, reference, simulate_graph_2d({.poses = 150}).graph);
}

double check_spatial_graph(HotPaths& backend, HotPaths& reference) {
  constexpr PoseId poses = 40;
  Random random(1);
  const auto twist = [&](double size) {
    Vec6 values;
    for (double& value : values) value = random.normal(size);
    return exp_se3(values);
  };
  Rigids truth(poses);
  for (Rigid& pose : truth) pose = twist(1);
  PoseGraph3d graph;
  graph.add(Prior3d{0, truth[0].isometry()});
  for (PoseId to = 1; to < poses; ++to) {
    for (const PoseId from : {to - 1, to / 3})
      graph.add(Edge3d{from, to, (truth[from].to(truth[to]) * twist(0.03)).isometry()});
  }
  return graph_difference(backend, reference, graph);
}

}  // namespace surefoot
