#include "diagnostics/check_graphs.hpp"

#include "backend/graph.hpp"
#include "core/random.hpp"
#include "graph/solver.hpp"
#include "graph/start/spanning_tree.hpp"
#include "surefoot/simulate_graph.hpp"

namespace surefoot {
namespace {

template <class G>
double job_difference(GraphPath& backend, GraphPath& reference, const Problem<G>& problem) {
  const Subgraph<G> graph(problem);
  Poses<G> poses(problem.nodes());
  extend_poses(problem, std::vector<std::uint8_t>(problem.nodes()), poses);
  auto expected = poses;
  Solver<G> solver(graph);
  Solver<G> host(graph);
  const DescentLimits limits{50, 1e-13, 1e-18};
  GraphJob<G> job{graph.list(), &poses, &solver.equations(), limits, HUGE_VAL};
  GraphJob<G> plain{graph.list(), &expected, &host.equations(), limits};
  Monitor monitor;
  backend.solve(std::array{AnyGraphJob(&job)}, monitor);
  reference.solve(std::array{AnyGraphJob(&plain)}, monitor);
  if (!job.result.converged) return HUGE_VAL;

  double largest = 0;
  const auto record = [&](double gap) { largest = std::isnan(gap) ? HUGE_VAL : std::max(largest, gap); };
  for (int node = 0; node < problem.nodes(); ++node)
    record((G::position(poses[node]) - G::position(expected[node])).norm());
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

double graph_difference(const BackendPaths& backend, const BackendPaths& reference,
                        const PoseGraph2d& graph) {
  return job_difference(*backend.graph, *reference.graph, Problem<Se2>(graph));
}

double graph_difference(const BackendPaths& backend, const BackendPaths& reference,
                        const PoseGraph3d& graph) {
  return job_difference(*backend.graph, *reference.graph, Problem<Se3>(graph));
}

double check_planar_graph(const BackendPaths& backend, const BackendPaths& reference) {
  return graph_difference(backend, reference, simulate_graph_2d({.poses = 150}).graph);
}

double check_spatial_graph(const BackendPaths& backend, const BackendPaths& reference) {
  constexpr PoseId poses = 40;
  Random random(1);
  const auto twist = [&](double size) {
    Vec6 values;
    for (double& value : values) value = random.normal(size);
    return exp_se3(values);
  };
  Poses<Se3> truth(poses);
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
