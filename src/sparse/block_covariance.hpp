#pragma once

#include <vector>

#include "sparse/block_cholesky.hpp"

namespace surefoot {

/// Blocks of the inverse of a factored matrix. Held coordinates have zero rows and columns.
template <int B>
class BlockCovariance {
 public:
  using Block = typename BlockCholesky<B>::Block;

  /// Inverts it, unless that is done.
  explicit BlockCovariance(BlockCholesky<B>& cholesky) : cholesky_(&cholesky) { cholesky.invert(); }

  [[nodiscard]] Block marginal(int node) const;
  /// The block at the rows of `link.from` and the columns of `link.to`, for a link of the pattern.
  [[nodiscard]] Block across(int index, Link link) const;

  struct Term {
    int node;
    Block jacobian;
  };
  /// The covariance of the sum of jacobian x[node] over any nodes. It walks their paths up the
  /// elimination tree until they meet, so it costs far more than the two above.
  Block propagate(std::span<const Term> terms);

  /// That sum's covariance with every node: afterwards response(node) is its block.
  void correlate(std::span<const Term> terms);
  [[nodiscard]] Block response(int node) const;

 private:
  /// Puts the terms into `rows` and their paths into `path_`. Returns the column where all paths have met,
  /// or one past the last if they never do.
  int lay_out(std::span<const Term> terms, std::vector<double>& rows);
  /// Substitutes along these columns, and adds what they give to the covariance.
  void walk(std::span<const int> columns, Block& covariance);
  /// Adds what the columns from this one to the root would give, unless too many digits cancel.
  bool look_up(int column, Block& covariance) const;
  void clear(std::span<const int> columns);

  const BlockCholesky<B>* cholesky_;
  BlockKernels kernels_ = block_kernels(B);
  std::vector<double> right_hand_side_;  ///< All zero between calls.
  std::vector<double> response_;
  std::vector<int> path_;
  std::vector<std::uint8_t> on_path_;
};

extern template class BlockCovariance<3>;
extern template class BlockCovariance<6>;

}  // namespace surefoot
