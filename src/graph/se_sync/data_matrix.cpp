#include "graph/se_sync/data_matrix.hpp"

namespace surefoot {

using Complex = std::complex<double>;

Lifted lift(const Poses<Se2>& poses) {
  Lifted y(poses.size(), 1);
  for (Eigen::Index node = 0; node < y.rows(); ++node) y(node, 0) = {poses[node].cos, poses[node].sin};
  return y;
}

Eigen::VectorXd row_products(const Lifted& a, const Lifted& b) {
  Eigen::VectorXd products = Eigen::VectorXd::Zero(a.rows());
  for (Eigen::Index row = 0; row < a.rows(); ++row) {
    for (Eigen::Index k = 0; k < a.cols(); ++k) products[row] += (std::conj(a(row, k)) * b(row, k)).real();
  }
  return products;
}

DataMatrix::DataMatrix(const Subgraph<Se2>& graph)
    : graph_(&graph), translations_(graph.pattern, world_node), joint_(graph.pattern) {
  std::vector<double> weights(graph.size());
  for (int index = 0; index < graph.size(); ++index) weights[index] = graph.edge(index).tau;
  translations_.factor(weights);
  joint_.hold(world_node, 0b0011);
}

double DataMatrix::multiply(const Lifted& y, Lifted& product) {
  const int rank = static_cast<int>(y.cols());
  positions_.setZero(y.rows(), rank);
  for (int index = 0; index < graph_->size(); ++index) {
    const Edge<Se2>& edge = graph_->edge(index);
    const Complex weighted(edge.tau * edge.measured.x, edge.tau * edge.measured.y);
    for (int k = 0; k < rank; ++k) {
      const Complex pull = weighted * y(edge.from, k);
      positions_(edge.to, k) += pull;
      positions_(edge.from, k) -= pull;
    }
  }
  translations_.solve({reinterpret_cast<double*>(positions_.data()), 2 * static_cast<std::size_t>(y.size())},
                      2 * rank);

  // Summing residuals edge by edge avoids the cancellation in the Schur complement.
  product.setZero(y.rows(), rank);
  double cost = 0;
  for (int index = 0; index < graph_->size(); ++index) {
    const Edge<Se2>& edge = graph_->edge(index);
    const Complex shift(edge.measured.x, edge.measured.y);
    const Complex turn(edge.measured.cos, edge.measured.sin);
    for (int k = 0; k < rank; ++k) {
      const Complex rotation = y(edge.to, k) - turn * y(edge.from, k);
      const Complex translation = positions_(edge.to, k) - positions_(edge.from, k) - shift * y(edge.from, k);
      product(edge.to, k) += 2 * edge.kappa * rotation;
      product(edge.from, k) -=
          2 * edge.kappa * std::conj(turn) * rotation + edge.tau * std::conj(shift) * translation;
      cost += 2 * edge.kappa * std::norm(rotation) + edge.tau * std::norm(translation);
    }
  }
  return cost;
}

bool DataMatrix::factor(const Eigen::VectorXd& shift) {
  joint_.clear();
  for (int index = 0; index < graph_->size(); ++index) {
    const Edge<Se2>& edge = graph_->edge(index);
    const double t = edge.tau;
    const double k = 2 * edge.kappa;
    const double x = t * edge.measured.x;
    const double y = t * edge.measured.y;
    const double c = k * edge.measured.cos;
    const double s = k * edge.measured.sin;
    const double r = k + x * edge.measured.x + y * edge.measured.y;
    joint_.add_diagonal(edge.to, {{{t, 0, 0, 0}, {0, t, 0, 0}, {0, 0, k, 0}, {0, 0, 0, k}}});
    joint_.add_diagonal(edge.from, {{{t, 0, x, -y}, {0, t, y, x}, {x, y, r, 0}, {-y, x, 0, r}}});
    joint_.add_link(index, graph_->links[index],
                    {{{-t, 0, 0, 0}, {0, -t, 0, 0}, {-x, -y, -c, -s}, {y, -x, s, -c}}});
  }
  for (int node = 0; node < graph_->nodes(); ++node) {
    joint_.add_diagonal(node, {{{}, {}, {0, 0, shift[node], 0}, {0, 0, 0, shift[node]}}});
  }
  return joint_.factor();
}

void DataMatrix::solve(Lifted& y) {
  for (Eigen::Index k = 0; k < y.cols(); ++k) {
    column_.assign(4 * y.rows(), 0.0);
    for (Eigen::Index node = 0; node < y.rows(); ++node) {
      column_[4 * node + 2] = y(node, k).real();
      column_[4 * node + 3] = y(node, k).imag();
    }
    joint_.solve(column_);
    for (Eigen::Index node = 0; node < y.rows(); ++node)
      y(node, k) = {column_[4 * node + 2], column_[4 * node + 3]};
  }
}

}  // namespace surefoot
