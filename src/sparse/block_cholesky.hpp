#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "sparse/block_kernels.hpp"
#include "sparse/block_storage.hpp"
#include "sparse/cholesky_pattern.hpp"

namespace surefoot {

/// A symmetric matrix of B x B blocks on a graph's pattern, factored in place as L L'.
///
/// A coordinate can be held, which solves the system as if that unknown were fixed at zero.
template <int B>
class BlockCholesky {
 public:
  /// Row-major.
  using Block = std::array<std::array<double, B>, B>;

  explicit BlockCholesky(const CholeskyPattern& pattern);

  /// Zeroes the matrix; holds stay.
  void clear();
  /// Bit k of `coordinates` holds coordinate k of the node.
  void hold(int node, unsigned coordinates = (1U << B) - 1) {
    held_[pattern_->column_of[node]] = coordinates;
  }

  /// Only the lower triangle is read.
  void add_diagonal(int node, const Block& block) {
    double* target = block_at(pattern_->diagonal_entry(node));
    for (int column = 0; column < B; ++column) {
      for (int row = column; row < B; ++row) target[column * block_stride<B> + row] += block[row][column];
    }
  }
  /// Adds `block` at the rows of `link.from` and the columns of `link.to`, and its transpose opposite.
  void add_link(int index, Link link, const Block& block) {
    if (pattern_->column_of[link.from] > pattern_->column_of[link.to]) {
      add<false>(pattern_->link_entry[index], block);
    } else {
      add<true>(pattern_->link_entry[index], block);
    }
  }

  /// Adds the Hessian of a link whose residual changes by J (x_to - C x_from).
  void add_edge(int index, Link link, const EdgeBlocks<B>& edge) {
    kernels_.add_edge(edge.data(), block_at(pattern_->diagonal_entry(link.from)),
                      block_at(pattern_->diagonal_entry(link.to)), block_at(pattern_->link_entry[index]),
                      pattern_->column_of[link.from] > pattern_->column_of[link.to]);
  }

  /// Returns true if the matrix is positive definite, to rounding. Otherwise the coordinates whose pivots
  /// were not positive count as held, so that a solve still gives a descent direction.
  bool factor();

  /// After factor(): the log determinant of the matrix, without its held coordinates.
  [[nodiscard]] double log_determinant() const;

  /// Overwrites the right-hand side, B numbers for each node, with the solution.
  void solve(std::span<double> x);

  /// After factor(): computes the inverse matrix on the pattern, for about twice the work of factoring.
  void invert();
  /// Takes copies of a factor and its inverse that were computed elsewhere.
  void adopt(const double* factor, const double* inverse) {
    inverse_ = allocate_blocks(doubles());
    std::copy_n(factor, doubles(), values_.get());
    std::copy_n(inverse, doubles(), inverse_.get());
  }

  [[nodiscard]] std::size_t doubles() const { return pattern_->rows.size() * block_size<B>; }
  /// For each column.
  [[nodiscard]] std::span<const std::uint8_t> held() const { return held_; }
  /// Null unless the present factor has been inverted.
  [[nodiscard]] const double* inverse() const { return inverse_.get(); }
  [[nodiscard]] const CholeskyPattern& pattern() const { return *pattern_; }
  [[nodiscard]] const double* values() const { return values_.get(); }

 private:
  double* block_at(int entry) { return values_.get() + std::size_t{block_size<B>} * entry; }

  template <bool Transposed>
  void add(int entry, const Block& block) {
    double* target = block_at(entry);
    for (int column = 0; column < B; ++column) {
      for (int row = 0; row < B; ++row) {
        target[column * block_stride<B> + row] += Transposed ? block[column][row] : block[row][column];
      }
    }
  }

  const CholeskyPattern* pattern_;
  BlockKernels kernels_ = block_kernels(B);
  BlockStorage values_;
  BlockStorage inverse_;
  std::vector<std::uint8_t> held_;
  std::vector<int> entry_of_row_;
  std::vector<double> permuted_;
};

extern template class BlockCholesky<3>;
extern template class BlockCholesky<4>;
extern template class BlockCholesky<6>;

}  // namespace surefoot
