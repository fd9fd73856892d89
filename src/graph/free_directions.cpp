#include "graph/free_directions.hpp"

#include "factors/graph_cost.hpp"
#include "math/information.hpp"
#include "sparse/block_covariance.hpp"

namespace surefoot {
namespace {

/// The rank test adds this to the diagonal of a Hessian whose edges have unit weight.
constexpr double rank_ridge = 1e-11;
/// The ridge times a group's variance is 1 along a free direction, and about the ridge along a measured one.
/// This is near their geometric mean.
constexpr double min_free_share = 1e-5;

struct RigidGroups {
  template <class G>
  explicit RigidGroups(const Subgraph<G>& graph) : group_of(graph.nodes()) {
    DisjointSets sets(graph.nodes());
    for (int index = 0; index < graph.size(); ++index) {
      if (!graph.edge(index).partial()) sets.unite(graph.links[index].from, graph.links[index].to);
    }
    for (int node = 0; node < graph.nodes(); ++node) {
      const int leader = sets.find(node);
      group_of[node] = leader == node ? size() : group_of[leader];
      if (leader == node) leaders.push_back(node);
      if (node < graph.problem->first_landmark()) of_poses = size();
    }
  }

  [[nodiscard]] int size() const { return static_cast<int>(leaders.size()); }

  std::vector<int> group_of;  ///< The world's group is 0.
  std::vector<int> leaders;
  int of_poses = 0;  ///< How many groups hold a pose or the world. Each later one is a landmark.
};

/// The usual case with landmarks, which needs no rank test.
template <class G>
bool has_rigid_poses_and_full_sightings(const Subgraph<G>& graph, const RigidGroups& groups) {
  if (groups.of_poses > 1) return false;
  std::vector<std::uint8_t> placed(groups.size());
  placed[0] = 1;
  for (int link = 0; link < graph.size(); ++link)
    placed[groups.group_of[graph.edge(link).to]] |= graph.edge(link).rank >= G::dimension;
  return std::ranges::count(placed, 0) == 0;
}

/// The partial edges between rigid groups, as edges between the groups' leaders with an identity Jacobian.
template <class G>
struct Joints {
  using Matrix = typename G::Matrix;

  Joints(const Subgraph<G>& graph, const Poses<G>& poses, const RigidGroups& groups) {
    for (int index = 0; index < graph.size(); ++index) {
      const Edge<G>& edge = graph.edge(index);
      const Link link{groups.group_of[edge.from], groups.group_of[edge.to]};
      if (link.from == link.to || edge.rank == 0) continue;
      const auto& leader = poses[groups.leaders[link.to]];
      const Matrix jacobian =
          Linearized<G>(edge, poses).jacobian * G::adjoint_between(leader, poses[edge.to]);
      // The rows are normalised, because only the directions that an edge measures matter here.
      const Matrix root = InformationRoot<G::dof>(edge.information.matrix()).rows;
      const Matrix rows =
          (root.rowwise().norm().array() + 1e-100).inverse().matrix().asDiagonal() * root * jacobian;
      links.push_back(link);
      weights.emplace_back(rows.transpose() * rows);
      adjoints.push_back(G::adjoint_between(poses[groups.leaders[link.from]], leader));
    }
  }

  std::vector<Link> links;
  std::vector<Matrix> weights;
  std::vector<Matrix> adjoints;
};

/// A group is determined once its joints to determined groups have full rank together. This settles chains of
/// partial edges and priors of any length, whose variance would grow past any limit of the rank test.
template <class G>
std::vector<std::uint8_t> determined_by_neighbours(const Joints<G>& joints, const RigidGroups& groups) {
  const int count = groups.size();
  using Matrix = typename G::Matrix;
  const Adjacency adjacency(count, joints.links);
  std::vector<Matrix> information(count, Matrix::Zero());
  std::fill(information.begin() + groups.of_poses, information.end(), G::diagonal(0, 1).matrix());
  std::vector<std::uint8_t> determined(count);
  std::vector<int> queue{0};
  determined[0] = 1;
  for (std::size_t head = 0; head < queue.size(); ++head) {
    for (const auto [group, joint] : adjacency[queue[head]]) {
      if (determined[group]) continue;
      const Matrix jacobian = joints.links[joint].to == group ? Matrix::Identity() : joints.adjoints[joint];
      information[group] += jacobian.transpose() * joints.weights[joint] * jacobian;
      if (InformationRoot<G::dof>(information[group]).rank < G::dof) continue;
      determined[group] = 1;
      queue.push_back(group);
    }
  }
  return determined;
}

/// Marks the groups that are determined only together, by their variance under a ridge.
template <class G>
void test_rank(const Joints<G>& joints, int first_landmark, std::vector<std::uint8_t>& determined) {
  const int count = static_cast<int>(determined.size());
  const CholeskyPattern pattern(count, joints.links);
  NormalEquations<G> equations(pattern);
  equations.matrix.clear();
  for (int joint = 0; joint < std::ssize(joints.links); ++joint) {
    equations.add_hessian(joint, joints.links[joint], G::Matrix::Identity(), joints.adjoints[joint],
                          joints.weights[joint]);
  }
  for (int group = 0; group < count; ++group) {
    equations.matrix.add_diagonal(group, to_block(G::diagonal(rank_ridge, rank_ridge)));
    if (group >= first_landmark) equations.matrix.hold(group, rotation_coordinates<G>);
    if (determined[group]) equations.matrix.hold(group);
  }
  // With long lever arms the ridge can be lost in rounding. Then the test proves nothing.
  if (!equations.matrix.factor()) return;
  const BlockCovariance<G::dof> covariance(equations.matrix);
  for (int group = 1; group < count; ++group)
    determined[group] = rank_ridge * to_matrix(covariance.marginal(group)).trace() <= min_free_share;
}

}  // namespace

template <class G>
FreePoses find_free_poses(const Subgraph<G>& graph, const Poses<G>& poses) {
  if (!graph.problem->any_partial) return {};
  const RigidGroups groups(graph);
  if (has_rigid_poses_and_full_sightings(graph, groups)) return {};
  const Joints<G> joints(graph, poses, groups);
  std::vector<std::uint8_t> determined = determined_by_neighbours(joints, groups);
  if (std::ranges::count(determined, 0) > 0) test_rank(joints, groups.of_poses, determined);
  FreePoses free;
  for (int node = 0; node < graph.nodes(); ++node) {
    if (determined[groups.group_of[node]]) continue;
    free.nodes.push_back(node);
    if (groups.leaders[groups.group_of[node]] == node) free.leaders.push_back(node);
  }
  return free;
}

template FreePoses find_free_poses(const Subgraph<Se2>&, const Poses<Se2>&);
template FreePoses find_free_poses(const Subgraph<Se3>&, const Poses<Se3>&);

}  // namespace surefoot
