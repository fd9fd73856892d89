#pragma once

#include <Eigen/Core>
#include <complex>

#include "math/groups.hpp"

// The variable Y of the relaxation has r columns, and for each node a block with orthonormal rows: a point on
// a product of Stiefel manifolds. A planar block is one complex row. A 3D block is three real rows.

namespace surefoot {

/// The rows of a node's block, and so the rank at which the blocks are rotations.
template <class G>
inline constexpr int block_rows = G::dimension == 2 ? 1 : 3;

template <class G>
using Lifted = Eigen::Matrix<std::conditional_t<G::dimension == 2, std::complex<double>, double>,
                             Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// The real symmetric blocks of a block-diagonal matrix, stacked.
template <class G>
using BlockDiagonal = Eigen::Matrix<double, Eigen::Dynamic, block_rows<G>,
                                    G::dimension == 2 ? Eigen::ColMajor : Eigen::RowMajor>;

/// The blocks are the rotations: unit complex numbers in the plane, transposed matrices in 3D.
Lifted<Se2> lift(const Poses<Se2>& poses);
Lifted<Se3> lift(const Poses<Se3>& poses);

/// For each node, the real symmetric part of A_i B_i*.
BlockDiagonal<Se2> block_products(const Lifted<Se2>& a, const Lifted<Se2>& b);
BlockDiagonal<Se3> block_products(const Lifted<Se3>& a, const Lifted<Se3>& b);

/// Subtracts `blocks` times `y` from `target`.
void subtract_product(const BlockDiagonal<Se2>& blocks, const Lifted<Se2>& y, Lifted<Se2>& target);
void subtract_product(const BlockDiagonal<Se3>& blocks, const Lifted<Se3>& y, Lifted<Se3>& target);

/// The real Frobenius inner product.
inline double inner_product(const Lifted<Se2>& a, const Lifted<Se2>& b) { return block_products(a, b).sum(); }
inline double inner_product(const Lifted<Se3>& a, const Lifted<Se3>& b) { return a.cwiseProduct(b).sum(); }

inline double block_trace(const BlockDiagonal<Se2>& blocks) { return blocks.sum(); }
double block_trace(const BlockDiagonal<Se3>& blocks);

/// Gershgorin's upper bound on the magnitude of the eigenvalues.
template <class G>
double max_row_sum(const BlockDiagonal<G>& blocks) {
  return blocks.cwiseAbs().rowwise().sum().maxCoeff();
}

/// The polar retraction: replaces each block with the nearest one that has orthonormal rows.
Lifted<Se2> orthonormalize_blocks(Lifted<Se2> y);
Lifted<Se3> orthonormalize_blocks(Lifted<Se3> y);

}  // namespace surefoot
