#include "sparse/block_covariance.hpp"

#include <algorithm>

namespace surefoot {
namespace {

template <int B>
typename BlockCholesky<B>::Block unpack(const double* blocks, int entry, bool transposed) {
  const double* packed = blocks + std::size_t{block_size<B>} * entry;
  typename BlockCholesky<B>::Block block;
  for (int row = 0; row < B; ++row) {
    for (int c = 0; c < B; ++c)
      (transposed ? block[c][row] : block[row][c]) = packed[c * block_stride<B> + row];
  }
  return block;
}

template <int B>
void add_packed(const typename BlockCholesky<B>::Block& block, double* packed) {
  for (int row = 0; row < B; ++row) {
    for (int c = 0; c < B; ++c) packed[c * block_stride<B> + row] += block[row][c];
  }
}

}  // namespace

template <int B>
auto BlockCovariance<B>::marginal(int node) const -> Block {
  return unpack<B>(cholesky_->inverse(), cholesky_->pattern().diagonal_entry(node), false);
}

template <int B>
auto BlockCovariance<B>::across(int index, Link link) const -> Block {
  const CholeskyPattern& pattern = cholesky_->pattern();
  return unpack<B>(cholesky_->inverse(), pattern.link_entry[index],
                   pattern.column_of[link.from] < pattern.column_of[link.to]);
}

template <int B>
void BlockCovariance<B>::substitute_forward(std::span<const Term> terms, std::vector<double>& rows) {
  const CholeskyPattern& pattern = cholesky_->pattern();
  rows.resize(std::size_t{block_size<B>} * pattern.size());
  on_path_.resize(pattern.size());
  // Each new piece of path ends below an earlier one, so read backwards the list has children before parents.
  path_.clear();
  for (const auto& [node, jacobian] : terms) {
    int column = pattern.column_of[node];
    add_packed<B>(jacobian, &rows[std::size_t{block_size<B>} * column]);
    const std::ptrdiff_t piece = std::ssize(path_);
    for (; column >= 0 && !on_path_[column]; column = pattern.parent(column)) {
      on_path_[column] = 1;
      path_.push_back(column);
    }
    std::reverse(path_.begin() + piece, path_.end());
  }
  std::ranges::reverse(path_);
  for (const int column : path_) on_path_[column] = 0;
  block_kernels(B).forward_rows(pattern, cholesky_->values(), path_, rows.data());
}

template <int B>
auto BlockCovariance<B>::propagate(std::span<const Term> terms) -> Block {
  substitute_forward(terms, right_hand_side_);
  Block product{};
  for (const int column : path_) {
    double* y = &right_hand_side_[std::size_t{block_size<B>} * column];
    for (const double* part = y; part < y + block_size<B>; part += block_stride<B>) {
      for (int row = 0; row < B; ++row) {
        for (int c = 0; c < B; ++c) product[row][c] += part[row] * part[c];
      }
    }
    std::fill_n(y, block_size<B>, 0.0);
  }
  return product;
}

template <int B>
void BlockCovariance<B>::correlate(std::span<const Term> terms) {
  response_.clear();
  substitute_forward(terms, response_);
  block_kernels(B).backward_rows(cholesky_->pattern(), cholesky_->values(), response_.data());
}

template <int B>
auto BlockCovariance<B>::response(int node) const -> Block {
  return unpack<B>(response_.data(), cholesky_->pattern().column_of[node], true);
}

template class BlockCovariance<3>;
template class BlockCovariance<6>;

}  // namespace surefoot
