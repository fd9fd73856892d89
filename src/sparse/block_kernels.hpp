#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "sparse/cholesky_pattern.hpp"

// The arithmetic of the block Cholesky factorisation, compiled for each vector target.
//
// A block is column-major, with columns padded by zeros to whole 256-bit vectors. A factor's diagonal
// entry holds the inverse of L's diagonal block, with a zero row and column for a held coordinate.

namespace surefoot {

template <int B>
inline constexpr int block_stride = (B + 3) / 4 * 4;
template <int B>
inline constexpr int block_size = B * block_stride<B>;

/// Columns with the same rows are worked on together. More than this crowd the cache, and are no faster.
inline constexpr int widest_panel = 8;

/// Three blocks of an edge: J', its symmetric weight, and C'.
template <int B>
using EdgeBlocks = std::array<double, 3 * block_size<B>>;

/// Vectors are in column order, padded like a block's column. `entry_of_row` is scratch, an int a column.
struct BlockKernels {
  /// The rows of the `link` block are those of `from`, or else of `to`.
  void (*add_edge)(const double* edge, double* from, double* to, double* link, bool rows_of_from);
  bool (*factor)(const CholeskyPattern&, const std::uint8_t* held, double* values, int* entry_of_row);
  void (*forward)(const CholeskyPattern&, const double* factor, double* x);
  void (*backward)(const CholeskyPattern&, const double* factor, double* x);
  /// The inverse matrix at the factor's entries.
  void (*invert)(const CholeskyPattern&, const double* factor, double* inverse);

  // These take B right-hand sides at once, as the rows of X, which has a block for each column.
  /// X = X L^-T, where X is zero off `path`, which lists each of its columns before their parent.
  void (*forward_rows)(const CholeskyPattern&, const double* factor, std::span<const int> path, double* x);
  /// X = X L^-1
  void (*backward_rows)(const CholeskyPattern&, const double* factor, double* x);
  /// The block X X', over these columns.
  void (*square_rows)(std::span<const int> columns, const double* x, double* square);
  /// X Z X' for the inverse Z, where X is zero off the rows of `column`. Z's diagonal blocks add to the block
  /// `own`, and those below it to `mixed`.
  void (*weigh_rows)(const CholeskyPattern&, const double* inverse, int column, const double* x, double* own,
                     double* mixed);
};

/// The kernels for this processor.
BlockKernels block_kernels(int block);

}  // namespace surefoot
