#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "factors/edge.hpp"
#include "sparse/block_cholesky.hpp"

namespace surefoot {

using Block3 = BlockCholesky<3>::Block;

inline Block3 to_block(const Symmetric3& m) {
  return {{{m.xx, m.xy, m.xt}, {m.xy, m.yy, m.yt}, {m.xt, m.yt, m.tt}}};
}

template <class Derived, int B = Derived::RowsAtCompileTime>
typename BlockCholesky<B>::Block to_block(const Eigen::MatrixBase<Derived>& matrix) {
  typename BlockCholesky<B>::Block block;
  Eigen::Matrix<double, B, B, Eigen::RowMajor>::Map(block[0].data()) = Eigen::Matrix<double, B, B>(matrix);
  return block;
}

template <std::size_t B>
Eigen::Matrix<double, int{B}, int{B}> to_matrix(const std::array<std::array<double, B>, B>& block) {
  return Eigen::Matrix<double, int{B}, int{B}, Eigen::RowMajor>::Map(block[0].data());
}

/// H step = -g over a step of each node, with the world held. H and g are half the cost's derivatives.
template <class G>
class NormalEquations {
 public:
  using Vector = typename G::Vector;
  using Matrix = typename G::Matrix;

  explicit NormalEquations(const CholeskyPattern& pattern)
      : matrix(pattern), minus_gradient_(G::dof * pattern.size()) {
    matrix.hold(world_node);
  }

  void clear_gradient() { std::ranges::fill(minus_gradient_, 0.0); }

  [[nodiscard]] auto minus_gradient(int node) { return Vector::Map(&minus_gradient_[G::dof * node]); }

  /// Adds the Hessian of a residual that changes by jacobian (x_to - adjoint x_from).
  void add_hessian(int index, Link link, const Matrix& jacobian, const Matrix& adjoint,
                   const Matrix& weight) {
    if (link.from == world_node)
      return matrix.add_diagonal(link.to, to_block(jacobian.transpose() * weight * jacobian));
    constexpr int size = G::dof;
    EdgeBlocks<size> edge;
    for (int column = 0; column < size; ++column) {
      double* place = &edge[column * block_stride<size>];
      for (int row = 0; row < block_stride<size>; ++row) {
        place[row] = row < size ? jacobian(column, row) : 0;
        place[row + block_size<size>] = row < size ? weight(row, column) : 0;
        place[row + 2 * block_size<size>] = row < size ? adjoint(column, row) : 0;
      }
    }
    matrix.add_edge(index, link, edge);
  }

  /// After matrix.factor(): computes the step, and returns the decrease in cost that the model predicts.
  double solve() {
    step_ = minus_gradient_;
    matrix.solve(step_);
    return std::transform_reduce(step_.begin(), step_.end(), minus_gradient_.begin(), 0.0);
  }

  [[nodiscard]] Vector step(int node) const { return Vector(&step_[G::dof * node]); }

  void take_step(const Poses<G>& from, double length, Poses<G>& to) const {
    to.resize(from.size());
    for (int node = 0; node < std::ssize(from); ++node)
      to[node] = G::retract(from[node], length * step(node));
  }

  BlockCholesky<G::dof> matrix;

 private:
  std::vector<double> minus_gradient_;
  std::vector<double> step_;
};

/// Adds the gradient of any edge, and its Gauss-Newton Hessian if asked.
template <bool WithHessian, class G>
void add_linearized(int index, const Edge<G>& edge, const Poses<G>& poses, NormalEquations<G>& equations) {
  const Linearized<G> linear(edge, poses);
  const typename G::Matrix& information = edge.information.matrix();
  const typename G::Vector gradient = linear.jacobian.transpose() * (information * linear.residual);
  equations.minus_gradient(edge.to) -= gradient;
  equations.minus_gradient(edge.from) += linear.adjoint.transpose() * gradient;
  if constexpr (WithHessian)
    equations.add_hessian(index, {edge.from, edge.to}, linear.jacobian, linear.adjoint, information);
}

}  // namespace surefoot
