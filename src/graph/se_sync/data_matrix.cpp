#include "graph/se_sync/data_matrix.hpp"

#include "factors/normal_equations.hpp"
#include "graph/se_sync/chordal_newton.hpp"

namespace surefoot {
namespace {

using Complex = std::complex<double>;

/// How many of a node's four coordinates in the joint matrix are its translation.
template <class G>
constexpr int translation_coordinates = G::dimension == 2 ? 2 : 1;

/// Adds an edge's term to the right-hand side of the translations' normal equations.
void add_translation_term(const Edge<Se2>& edge, const Lifted<Se2>& y, Lifted<Se2>& sums) {
  const Complex weighted(edge.tau * edge.measured.x, edge.tau * edge.measured.y);
  for (Eigen::Index k = 0; k < y.cols(); ++k) {
    const Complex term = weighted * y(edge.from, k);
    sums(edge.to, k) += term;
    sums(edge.from, k) -= term;
  }
}

void add_translation_term(const Edge<Se3>& edge, const Lifted<Se3>& y, Lifted<Se3>& sums) {
  for (Eigen::Index k = 0; k < y.cols(); ++k) {
    const double term = edge.tau * edge.measured.translation.dot(y.block<3, 1>(3 * edge.from, k));
    sums(edge.to, k) += term;
    sums(edge.from, k) -= term;
  }
}

/// Adds an edge's terms of Q y to `product`, and of trace(y* Q y) to `cost`.
void add_product_terms(const Edge<Se2>& edge, const Lifted<Se2>& y, const Lifted<Se2>& positions,
                       Lifted<Se2>& product, double& cost) {
  const Complex shift(edge.measured.x, edge.measured.y);
  const Complex turn(edge.measured.cos, edge.measured.sin);
  for (Eigen::Index k = 0; k < y.cols(); ++k) {
    const Complex rotation = y(edge.to, k) - turn * y(edge.from, k);
    const Complex translation = positions(edge.to, k) - positions(edge.from, k) - shift * y(edge.from, k);
    product(edge.to, k) += 2 * edge.kappa * rotation;
    product(edge.from, k) -=
        2 * edge.kappa * std::conj(turn) * rotation + edge.tau * std::conj(shift) * translation;
    cost += 2 * edge.kappa * std::norm(rotation) + edge.tau * std::norm(translation);
  }
}

void add_product_terms(const Edge<Se3>& edge, const Lifted<Se3>& y, const Lifted<Se3>& positions,
                       Lifted<Se3>& product, double& cost) {
  const double kappa = chordal_kappa(edge);
  const auto& [turn, shift] = edge.measured;
  for (Eigen::Index k = 0; k < y.cols(); ++k) {
    const Vec3 from = y.block<3, 1>(3 * edge.from, k);
    const Vec3 rotation = y.block<3, 1>(3 * edge.to, k) - turn.transpose() * from;
    const double translation = positions(edge.to, k) - positions(edge.from, k) - shift.dot(from);
    product.block<3, 1>(3 * edge.to, k) += kappa * rotation;
    product.block<3, 1>(3 * edge.from, k) -= kappa * (turn * rotation) + edge.tau * translation * shift;
    cost += kappa * rotation.squaredNorm() + edge.tau * translation * translation;
  }
}

void add_joint_blocks(int index, const Edge<Se2>& edge, BlockCholesky<4>& joint) {
  const double t = edge.tau;
  const double k = 2 * edge.kappa;
  const double x = t * edge.measured.x;
  const double y = t * edge.measured.y;
  const double c = k * edge.measured.cos;
  const double s = k * edge.measured.sin;
  const double r = k + x * edge.measured.x + y * edge.measured.y;
  joint.add_diagonal(edge.to, {{{t, 0, 0, 0}, {0, t, 0, 0}, {0, 0, k, 0}, {0, 0, 0, k}}});
  joint.add_diagonal(edge.from, {{{t, 0, x, -y}, {0, t, y, x}, {x, y, r, 0}, {-y, x, 0, r}}});
  joint.add_link(index, {edge.from, edge.to},
                 {{{-t, 0, 0, 0}, {0, -t, 0, 0}, {-x, -y, -c, -s}, {y, -x, s, -c}}});
}

void add_joint_blocks(int index, const Edge<Se3>& edge, BlockCholesky<4>& joint) {
  const double t = edge.tau;
  const double k = chordal_kappa(edge);
  const Eigen::Vector4d homogeneous(1, edge.measured.translation.x(), edge.measured.translation.y(),
                                    edge.measured.translation.z());
  Eigen::Matrix4d from = t * homogeneous * homogeneous.transpose();
  from.diagonal().tail<3>().array() += k;
  Eigen::Matrix4d link = Eigen::Matrix4d::Zero();
  link.col(0) = -t * homogeneous;
  link.bottomRightCorner<3, 3>() = -k * edge.measured.rotation;
  joint.add_diagonal(edge.to, {{{t, 0, 0, 0}, {0, k, 0, 0}, {0, 0, k, 0}, {0, 0, 0, k}}});
  joint.add_diagonal(edge.from, to_block(from));
  joint.add_link(index, {edge.from, edge.to}, to_block(link));
}

/// A node's block of shift I - multipliers, in the joint matrix's coordinates.
BlockCholesky<4>::Block shift_block(const BlockDiagonal<Se2>& multipliers, int node, double shift) {
  const double value = shift - multipliers[node];
  return {{{}, {}, {0, 0, value, 0}, {0, 0, 0, value}}};
}

BlockCholesky<4>::Block shift_block(const BlockDiagonal<Se3>& multipliers, int node, double shift) {
  Eigen::Matrix4d block = Eigen::Matrix4d::Zero();
  block.bottomRightCorner<3, 3>() = shift * Mat3::Identity() - multipliers.middleRows<3>(3 * node);
  return to_block(block);
}

}  // namespace

template <class G>
DataMatrix<G>::DataMatrix(const Subgraph<G>& graph)
    : graph_(&graph), laplacian_(graph.pattern, world_node), joint_(graph.pattern) {
  std::vector<double> weights(graph.size());
  for (int index = 0; index < graph.size(); ++index) weights[index] = graph.edge(index).tau;
  laplacian_.factor(weights);
  joint_.hold(world_node, (1U << translation_coordinates<G>)-1);
}

template <class G>
const Lifted<G>& DataMatrix<G>::solve_translations(const Lifted<G>& y) {
  positions_.setZero(graph_->nodes(), y.cols());
  for (int index = 0; index < graph_->size(); ++index)
    add_translation_term(graph_->edge(index), y, positions_);
  const int width = translation_coordinates<G> * static_cast<int>(y.cols());
  laplacian_.solve(
      {reinterpret_cast<double*>(positions_.data()), static_cast<std::size_t>(width) * graph_->nodes()},
      width);
  return positions_;
}

template <class G>
double DataMatrix<G>::multiply(const Lifted<G>& y, Lifted<G>& product) {
  const Lifted<G>& positions = solve_translations(y);
  // Summing residuals edge by edge avoids the cancellation in the Schur complement.
  product.setZero(y.rows(), y.cols());
  double cost = 0;
  for (int index = 0; index < graph_->size(); ++index)
    add_product_terms(graph_->edge(index), y, positions, product, cost);
  return cost;
}

template <class G>
bool DataMatrix<G>::factor(const BlockDiagonal<G>& multipliers, double shift) {
  joint_.clear();
  for (int index = 0; index < graph_->size(); ++index) add_joint_blocks(index, graph_->edge(index), joint_);
  for (int node = 0; node < graph_->nodes(); ++node)
    joint_.add_diagonal(node, shift_block(multipliers, node, shift));
  return joint_.factor();
}

template <class G>
void DataMatrix<G>::solve(Lifted<G>& y) {
  constexpr int rows = block_rows<G>;
  const auto rotation_of = [&](int node) {
    using Scalar = typename Lifted<G>::Scalar;
    return Eigen::Matrix<Scalar, rows, 1>::Map(
        reinterpret_cast<Scalar*>(&column_[4 * node + translation_coordinates<G>]));
  };
  for (Eigen::Index k = 0; k < y.cols(); ++k) {
    column_.assign(4 * graph_->nodes(), 0.0);
    for (int node = 0; node < graph_->nodes(); ++node)
      rotation_of(node) = y.template block<rows, 1>(rows * node, k);
    joint_.solve(column_);
    for (int node = 0; node < graph_->nodes(); ++node)
      y.template block<rows, 1>(rows * node, k) = rotation_of(node);
  }
}

template class DataMatrix<Se2>;
template class DataMatrix<Se3>;

}  // namespace surefoot
