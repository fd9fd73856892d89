// What callers derive from a graph and its result: the solved graph, and marginal covariances.

#include "core/fail.hpp"
#include "graph/solver.hpp"
#include "math/information.hpp"
#include "sparse/block_covariance.hpp"

namespace surefoot {
namespace {

/// For each edge and then each prior, whether the result keeps it. Throws Error if it is another graph's
/// result.
template <class G>
EdgeMask kept_by(const PoseGraph<G>& graph, const OptimizeResult<G>& result) {
  if (result.vertices.empty()) fail("the result has no poses: {}", result.message);
  if (!std::ranges::equal(result.vertices, pose_ids(graph), {}, &Vertex<G>::id))
    fail("the result does not hold this graph's poses");
  EdgeMask kept(graph.edges.size() + graph.priors.size(), 1);
  for (const std::size_t index : result.rejected) {
    if (index >= graph.edges.size())
      fail("the result rejects edge {}, which this graph does not have", index);
    kept[index] = 0;
  }
  for (const std::size_t index : result.rejected_priors) {
    if (index >= graph.priors.size())
      fail("the result rejects prior {}, which this graph does not have", index);
    kept[graph.edges.size() + index] = 0;
  }
  return kept;
}

template <class G>
PoseGraph<G> kept_part(const PoseGraph<G>& graph, const OptimizeResult<G>& result) {
  PoseGraph<G> solved{result.vertices, {}, {}, {}};
  for (const std::size_t index : kept_positions(kept_by<G>(graph, result))) {
    if (index < graph.edges.size()) {
      solved.edges.push_back(graph.edges[index]);
    } else {
      solved.priors.push_back(graph.priors[index - graph.edges.size()]);
    }
  }
  return solved;
}

/// Other tools' residuals charge for a large motion along an edge's free directions. So this moves the
/// measurement along them and transforms the information, which keeps the cost and its derivatives at the
/// solution as they were.
void follow_free_motion(Edge3d& edge, const Rigid& relative) {
  const Rigid error = Rigid::of(edge.T_from_to).to(relative);
  const Vec6 residual = log_se3(error);
  const Mat6 information = edge.information;
  const double cost = residual.dot(information * residual);
  if (std::abs(g2o_cost(error, information) - cost) <= 0.01 * (1 + cost) && residual.tail<3>().norm() < 0.01)
    return;
  const InformationRoot<6> root(information);
  if (root.rank == 6 || root.indefinite) return;
  const Mat6 rows = root.rows * inverse_right_jacobian(residual);
  const Vec6 shortest = root.shortest_motion(rows, root.rows * residual);
  edge.T_from_to = (relative * exp_se3(-shortest)).isometry();
  edge.information = rows.transpose() * rows;
}

template <class G, class Matrix>
std::vector<Matrix> marginals_of(const PoseGraph<G>& graph, const OptimizeResult<G>& result,
                                 const std::vector<PoseId>& ids) {
  const Problem<G> problem(graph);
  EdgeMask kept = kept_by<G>(graph, result);
  kept.resize(problem.edges.size(), 1);
  Poses<G> poses(1);
  for (const Vertex<G>& vertex : result.vertices) poses.push_back(problem.centred(vertex.T_world_pose));
  const Subgraph<G> subgraph(problem, kept);
  Solver<G> solver(subgraph);
  solver.linearize(poses);
  const BlockCovariance<G::dof> covariance(solver.factor());
  std::vector<Matrix> marginals;
  marginals.reserve(ids.size());
  for (const PoseId id : ids) {
    const int node = problem.find(id);
    if (node < 0) fail("the graph has no pose {}", id);
    marginals.emplace_back(G::right_covariance(poses[node], to_matrix(covariance.marginal(node))));
  }
  return marginals;
}

}  // namespace

PoseGraph2d solved_graph(const PoseGraph2d& graph, const OptimizeResult2d& result) {
  return kept_part<Se2>(graph, result);
}

PoseGraph3d solved_graph(const PoseGraph3d& graph, const OptimizeResult3d& result) {
  PoseGraph3d solved = kept_part<Se3>(graph, result);
  const auto pose_of = [&](PoseId id) {
    return Rigid::of(std::ranges::lower_bound(result.vertices, id, {}, &Vertex3d::id)->T_world_pose);
  };
  for (Edge3d& edge : solved.edges) follow_free_motion(edge, pose_of(edge.from).to(pose_of(edge.to)));
  return solved;
}

std::vector<Eigen::Matrix3d> marginal_covariances(Context& /*context*/, const PoseGraph2d& graph,
                                                  const OptimizeResult2d& result,
                                                  const std::vector<PoseId>& ids) {
  return marginals_of<Se2, Eigen::Matrix3d>(graph, result, ids);
}

std::vector<Matrix6d> marginal_covariances(Context& /*context*/, const PoseGraph3d& graph,
                                           const OptimizeResult3d& result, const std::vector<PoseId>& ids) {
  return marginals_of<Se3, Matrix6d>(graph, result, ids);
}

}  // namespace surefoot
