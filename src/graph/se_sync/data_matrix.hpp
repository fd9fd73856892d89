#pragma once

#include "graph/se_sync/stiefel.hpp"
#include "graph/subgraph.hpp"
#include "sparse/block_cholesky.hpp"
#include "sparse/laplacian.hpp"

namespace surefoot {

/// SE-Sync's data matrix Q: with the optimal translations, the chordal cost is trace(Y* Q Y).
/// Q is dense and is never formed; it is the Schur complement of a sparse matrix over both unknowns.
template <class G>
class DataMatrix {
 public:
  explicit DataMatrix(const Subgraph<G>& graph);

  /// Sets `product` to Q y and returns trace(y* Q y).
  double multiply(const Lifted<G>& y, Lifted<G>& product);
  /// The optimal translations for `y`, a row for each node. The reference lasts until the next call.
  const Lifted<G>& solve_translations(const Lifted<G>& y);
  /// Those that the last multiply() or solve_translations() found.
  [[nodiscard]] const Lifted<G>& translations() const { return positions_; }

  /// Factors Q - multipliers + shift I, and returns true if it is positive definite.
  bool factor(const BlockDiagonal<G>& multipliers, double shift);
  /// Multiplies by the inverse of the matrix that was last factored.
  void solve(Lifted<G>& y);

  [[nodiscard]] const Subgraph<G>& graph() const { return *graph_; }

 private:
  const Subgraph<G>* graph_;
  Laplacian laplacian_;
  /// Each node's translation, then its rotation: two complex numbers in the plane, 1 + 3 real ones in 3D.
  BlockCholesky<4> joint_;
  Lifted<G> positions_;
  std::vector<double> column_;
};

extern template class DataMatrix<Se2>;
extern template class DataMatrix<Se3>;

}  // namespace surefoot
