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

/// For each row of X, what X Z X' would be on the rows of `column` if nothing were correlated.
template <int B>
std::array<double, B> term_sizes(const BlockCholesky<B>& cholesky, int column, const double* x) {
  const CholeskyPattern& pattern = cholesky.pattern();
  std::array<double, B> sizes{};
  for (int entry = pattern.column_start[column]; entry < pattern.column_start[column + 1]; ++entry) {
    const std::size_t at = pattern.rows[entry];
    const double* marginal = cholesky.inverse() + std::size_t{block_size<B>} * pattern.column_start[at];
    for (int k = 0; k < B; ++k) {
      const double* part = x + block_size<B> * at + k * block_stride<B>;
      for (int row = 0; row < B; ++row)
        sizes[row] += part[row] * part[row] * marginal[k * block_stride<B> + k];
    }
  }
  return sizes;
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
int BlockCovariance<B>::lay_out(std::span<const Term> terms, std::vector<double>& rows) {
  const CholeskyPattern& pattern = cholesky_->pattern();
  rows.resize(std::size_t{block_size<B>} * pattern.size());
  on_path_.resize(pattern.size());
  // Each new piece of path ends below an earlier one, so read backwards the list has children before parents.
  path_.clear();
  int meeting = 0;
  for (const auto& [node, jacobian] : terms) {
    int column = pattern.column_of[node];
    add_packed<B>(jacobian, &rows[std::size_t{block_size<B>} * column]);
    const std::ptrdiff_t piece = std::ssize(path_);
    for (; column >= 0 && !on_path_[column]; column = pattern.parent(column)) {
      on_path_[column] = 1;
      path_.push_back(column);
    }
    meeting = std::max(meeting, piece == 0 ? path_.front() : column < 0 ? pattern.size() : column);
    std::reverse(path_.begin() + piece, path_.end());
  }
  std::ranges::reverse(path_);
  for (const int column : path_) on_path_[column] = 0;
  return meeting;
}

template <int B>
void BlockCovariance<B>::walk(std::span<const int> columns, Block& covariance) {
  kernels_.forward_rows(cholesky_->pattern(), cholesky_->values(), columns, right_hand_side_.data());
  std::array<double, block_size<B>> square;
  kernels_.square_rows(columns, right_hand_side_.data(), square.data());
  for (int row = 0; row < B; ++row) {
    for (int c = 0; c < B; ++c) covariance[row][c] += square[c * block_stride<B> + row];
  }
  clear(columns);
}

// Once the paths have met, all that is left lies in one column's rows, and between those the inverse is
// known. But it includes the error that they share with the whole map, which has to cancel.
template <int B>
bool BlockCovariance<B>::look_up(int column, Block& covariance) const {
  constexpr double max_cancellation = 1e6;
  std::array<double, block_size<B>> own{};
  std::array<double, block_size<B>> mixed{};
  kernels_.weigh_rows(cholesky_->pattern(), cholesky_->inverse(), column, right_hand_side_.data(), own.data(),
                      mixed.data());
  Block sum = covariance;
  const std::array<double, B> sizes = term_sizes<B>(*cholesky_, column, right_hand_side_.data());
  for (int row = 0; row < B; ++row) {
    for (int c = 0; c < B; ++c) {
      const int place = c * block_stride<B> + row;
      sum[row][c] += own[place] + mixed[place] + mixed[row * block_stride<B> + c];
    }
    if (!(sizes[row] <= max_cancellation * sum[row][row])) return false;
  }
  covariance = sum;
  return true;
}

template <int B>
void BlockCovariance<B>::clear(std::span<const int> columns) {
  for (const int column : columns)
    std::fill_n(&right_hand_side_[std::size_t{block_size<B>} * column], block_size<B>, 0.0);
}

template <int B>
auto BlockCovariance<B>::propagate(std::span<const Term> terms) -> Block {
  const CholeskyPattern& pattern = cholesky_->pattern();
  const int meeting = lay_out(terms, right_hand_side_);
  const auto trunk = std::ranges::find(path_, meeting);
  Block covariance{};
  walk({path_.begin(), trunk}, covariance);
  if (trunk == path_.end()) return covariance;
  if (look_up(meeting, covariance)) {
    clear({&pattern.rows[pattern.column_start[meeting]],
           pattern.rows.data() + pattern.column_start[meeting + 1]});
  } else {
    walk({trunk, path_.end()}, covariance);
  }
  return covariance;
}

template <int B>
void BlockCovariance<B>::correlate(std::span<const Term> terms) {
  response_.clear();
  lay_out(terms, response_);
  kernels_.forward_rows(cholesky_->pattern(), cholesky_->values(), path_, response_.data());
  kernels_.backward_rows(cholesky_->pattern(), cholesky_->values(), response_.data());
}

template <int B>
auto BlockCovariance<B>::response(int node) const -> Block {
  return unpack<B>(response_.data(), cholesky_->pattern().column_of[node], true);
}

template class BlockCovariance<3>;
template class BlockCovariance<6>;

}  // namespace surefoot
