#pragma once

#include <Eigen/Core>
#include <complex>

#include "graph/subgraph.hpp"
#include "sparse/block_cholesky.hpp"
#include "sparse/laplacian.hpp"

namespace surefoot {

/// Planar rotations are unit complex numbers. At rank r the relaxation lifts each to a unit row of r.
using Lifted = Eigen::Matrix<std::complex<double>, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

Lifted lift(const Poses<Se2>& poses);

/// The real inner product of each pair of rows.
Eigen::VectorXd row_products(const Lifted& a, const Lifted& b);

/// SE-Sync's data matrix Q: with the best translations put in, the chordal cost is trace(Y* Q Y).
/// Q is dense and is never formed; it is the Schur complement of a sparse matrix over both unknowns.
class DataMatrix {
 public:
  explicit DataMatrix(const Subgraph<Se2>& graph);

  /// Sets `product` to Q y and returns trace(y* Q y).
  double multiply(const Lifted& y, Lifted& product);

  /// Factors Q + diag(shift), and returns true if it is positive definite.
  bool factor(const Eigen::VectorXd& shift);
  /// Multiplies by the inverse of what was last factored.
  void solve(Lifted& y);

  [[nodiscard]] const Subgraph<Se2>& graph() const { return *graph_; }

 private:
  const Subgraph<Se2>* graph_;
  Laplacian translations_;
  /// Each node's complex translation, then its complex rotation.
  BlockCholesky<4> joint_;
  Lifted positions_;
  std::vector<double> column_;
};

}  // namespace surefoot
