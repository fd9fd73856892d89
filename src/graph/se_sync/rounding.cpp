#include "graph/se_sync/rounding.hpp"

#include "graph/start/linear_poses.hpp"
#include "math/rigid_fit.hpp"

namespace surefoot {
namespace {

/// Power iterations on Y* Y, which turn a random subspace into the principal one.
int power_iterations(Subspace subspace) { return subspace == Subspace::principal ? 100 : 0; }

}  // namespace

Poses<Se2> round_to_poses(DataMatrix<Se2>& data, const Lifted<Se2>& y, Subspace subspace, Random& random) {
  const Eigen::MatrixXcd gram = y.adjoint().lazyProduct(y);
  Eigen::VectorXcd direction(y.cols());
  for (auto& entry : direction) entry = {random.normal(), random.normal()};
  for (int power = 0; power < power_iterations(subspace); ++power)
    direction = gram.lazyProduct(direction).normalized();

  const Eigen::VectorXcd projected = y.lazyProduct(direction);
  Headings headings(y.rows());
  for (Eigen::Index node = 0; node < y.rows(); ++node)
    headings[node] = std::arg(projected[node]) - std::arg(projected[world_node]);
  return best_positions(data.graph(), headings);
}

Poses<Se3> round_to_poses(DataMatrix<Se3>& data, const Lifted<Se3>& y, Subspace subspace, Random& random) {
  const Lifted<Se3> gram = y.transpose().lazyProduct(y);
  Lifted<Se3> basis(3, y.cols());
  for (double& entry : std::span(basis.data(), basis.size())) entry = random.normal();
  basis = orthonormalize_blocks(std::move(basis));
  for (int power = 0; power < power_iterations(subspace); ++power)
    basis = orthonormalize_blocks(Lifted<Se3>(basis.lazyProduct(gram)));

  // The relaxation is over O(3), so the whole solution may be a reflection.
  Poses<Se3> poses(data.graph().nodes());
  int handedness = 0;
  for (int node = 0; node < std::ssize(poses); ++node) {
    poses[node].rotation = basis.lazyProduct(y.middleRows<3>(3 * node).transpose());
    handedness += poses[node].rotation.determinant() < 0 ? -1 : 1;
  }
  const double sign = handedness < 0 ? -1 : 1;
  const Mat3 world = nearest_rotation(sign * poses[world_node].rotation);
  for (Rigid& pose : poses) pose.rotation = world.transpose() * nearest_rotation(sign * pose.rotation);
  poses[world_node] = {};

  const Lifted<Se3>& positions = data.solve_translations(lift(poses));
  for (int node = 0; node < std::ssize(poses); ++node) poses[node].translation = Vec3(&positions(node, 0));
  return poses;
}

}  // namespace surefoot
