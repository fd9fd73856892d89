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
  /// The covariance of the sum of jacobian x[node] over any nodes. It walks their paths to the root of the
  /// elimination tree, so it costs far more than the two above.
  Block propagate(std::span<const Term> terms);

  /// That sum's covariance with every node: afterwards response(node) is its block.
  void correlate(std::span<const Term> terms);
  [[nodiscard]] Block response(int node) const;

 private:
  void substitute_forward(std::span<const Term> terms, std::vector<double>& rows);

  const BlockCholesky<B>* cholesky_;
  std::vector<double> right_hand_side_;  ///< All zero between calls.
  std::vector<double> response_;
  std::vector<int> path_;
  std::vector<std::uint8_t> on_path_;
};

extern template class BlockCovariance<3>;
extern template class BlockCovariance<6>;

}  // namespace surefoot
