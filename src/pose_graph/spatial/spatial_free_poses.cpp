#include "pose_graph/spatial/information_6d.hpp"
#include "pose_graph/spatial/spatial_solver.hpp"
#include "sparse/block_covariance.hpp"

namespace surefoot {
namespace {

/// The partial edges between rigid groups, each group moving as its leader does.
struct Joints {
  Joints(const SpatialSubgraph& graph, const Rigids& poses, const RigidGroups& groups) {
    for (int index = 0; index < graph.size(); ++index) {
      const SpatialEdge& edge = graph.edge(index);
      const Link link{groups.group_of[edge.from], groups.group_of[edge.to]};
      if (link.from == link.to || edge.rank == 0) continue;
      const Rigid& leader = poses[groups.leaders[link.to]];
      const Mat6 jacobian = LinearEdge(edge, poses).by_to * adjoint(poses[edge.to].to(leader));
      links.push_back(link);
      // Only which directions it measures matters here, not how well.
      const Mat6 root = InformationRoot(edge.information).rows;
      const Mat6 rows =
          (root.rowwise().norm().array() + 1e-100).inverse().matrix().asDiagonal() * root * jacobian;
      weights.emplace_back(rows.transpose() * rows);
      carries.push_back(adjoint(leader.to(poses[groups.leaders[link.from]])));
    }
  }

  std::vector<Link> links;
  std::vector<Mat6> weights;
  std::vector<Mat6> carries;
};

/// A group is fixed once its joints to fixed groups have full rank together. That settles chains of partial
/// edges and priors of any length, where the springs could not.
std::vector<std::uint8_t> fixed_by_neighbours(const Joints& joints, int count) {
  const Adjacency adjacency(count, joints.links);
  std::vector<Mat6> gathered(count, Mat6::Zero());
  std::vector<std::uint8_t> fixed(count);
  std::vector<int> queue{0};
  fixed[0] = 1;
  for (std::size_t head = 0; head < queue.size(); ++head) {
    for (const auto [group, joint] : adjacency[queue[head]]) {
      if (fixed[group]) continue;
      const Mat6 carry = joints.links[joint].to == group ? Mat6::Identity() : joints.carries[joint];
      gathered[group] += carry.transpose() * joints.weights[joint] * carry;
      if (InformationRoot(gathered[group]).rank < 6) continue;
      fixed[group] = 1;
      queue.push_back(group);
    }
  }
  return fixed;
}

}  // namespace

FreePoses find_free_poses(const SpatialSubgraph& graph, const Rigids& poses) {
  if (!graph.problem->any_partial) return {};
  const RigidGroups groups = weld(graph);
  const int count = static_cast<int>(groups.leaders.size());
  const Joints joints(graph, poses, groups);
  const std::vector<std::uint8_t> fixed = fixed_by_neighbours(joints, count);
  if (std::ranges::count(fixed, 0) == 0) return {};

  const CholeskyPattern pattern(count, joints.links);
  SpatialEquations equations(pattern);
  equations.matrix.clear();
  for (int joint = 0; joint < std::ssize(joints.links); ++joint) {
    equations.add_stiffness(joint, joints.links[joint], Mat6::Identity(), joints.carries[joint],
                            joints.weights[joint]);
  }
  for (int group = 0; group < count; ++group) {
    equations.matrix.add_diagonal(group, block_of(group_spring * Mat6::Identity()));
    if (fixed[group]) equations.matrix.hold(group);
  }
  const bool definite = equations.matrix.factor();
  const BlockCovariance<6> covariance(equations.matrix);
  std::vector<std::uint8_t> is_free(count);
  for (int group = 1; group < count; ++group) {
    is_free[group] = !fixed[group] &&
                     (!definite || group_spring * matrix_of(covariance.marginal(group)).trace() > free_share);
  }
  return groups.members(is_free);
}

}  // namespace surefoot
