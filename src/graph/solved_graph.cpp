// What callers derive from a graph and its result: the solved graph, and marginal covariances.

#include "core/fail.hpp"
#include "graph/solver.hpp"
#include "math/information.hpp"
#include "sparse/block_covariance.hpp"

namespace surefoot {
namespace {

template <class Item>
std::vector<Item> without_rejected(const std::vector<Item>& items, const std::vector<std::size_t>& rejected,
                                   const char* noun) {
  EdgeMask kept(items.size(), 1);
  for (const std::size_t index : rejected) {
    if (index >= kept.size()) fail("the result rejects {} {}, which this graph does not have", noun, index);
    kept[index] = 0;
  }
  std::vector<Item> rest;
  for (const int index : kept_positions(kept)) rest.push_back(items[index]);
  return rest;
}

/// Throws Error if it is another graph's result.
template <class G>
PoseGraph<G> kept_part(const PoseGraph<G>& graph, const OptimizeResult<G>& result) {
  if (result.vertices.empty()) fail("the result has no poses: {}", result.message);
  if (!std::ranges::equal(result.vertices, pose_ids(graph), {}, &Vertex<G>::id))
    fail("the result does not hold this graph's poses");
  PoseGraph<G> solved{result.vertices,
                      without_rejected(graph.edges, result.rejected, "edge"),
                      without_rejected(graph.priors, result.rejected_priors, "prior"),
                      {}};
  std::erase_if(solved.edges, [](const PublicEdge<G>& edge) { return edge.from == edge.to; });
  // A method that ignores landmarks returns none.
  solved.landmarks = result.landmarks.empty() ? graph.landmarks : result.landmarks;
  solved.sightings = without_rejected(graph.sightings, result.rejected_sightings, "sighting");
  solved.origin = graph.origin;
  solved.unknown_lines = graph.unknown_lines;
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
  const PoseGraph<G> solved = kept_part<G>(graph, result);
  const Problem<G> problem(solved, result.landmarks.empty() ? Landmarks::left_out : Landmarks::included);
  if (problem.landmark_ids.size() != result.landmarks.size())
    fail("the result does not hold this graph's landmarks");
  Poses<G> poses(1);
  for (const Vertex<G>& vertex : result.vertices) poses.push_back(problem.centred(vertex.T_world_pose));
  for (const auto& landmark : result.landmarks)
    poses.push_back(G::translated({}, landmark.position - problem.origin));
  const Subgraph<G> subgraph(problem);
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
