#include "sparse/block_cholesky.hpp"

#include <algorithm>
#include <cmath>

namespace surefoot {

template <int B>
BlockCholesky<B>::BlockCholesky(const CholeskyPattern& pattern)
    : pattern_(&pattern),
      values_(allocate_blocks(doubles())),
      held_(pattern.size()),
      entry_of_row_(pattern.size()),
      permuted_(pattern.size() * block_stride<B>) {}

template <int B>
void BlockCholesky<B>::clear() {
  inverse_.reset();
  std::fill_n(values_.get(), doubles(), 0.0);
}

template <int B>
bool BlockCholesky<B>::factor() {
  return kernels_.factor(*pattern_, held_.data(), values_.get(), entry_of_row_.data());
}

// The diagonal entries hold the inverses of L's blocks, which are triangular too.
template <int B>
double BlockCholesky<B>::log_determinant() const {
  double sum = 0;
  for (int column = 0; column < pattern_->size(); ++column) {
    const double* inverse = values() + std::size_t{block_size<B>} * pattern_->column_start[column];
    double product = 1;
    for (int k = 0; k < B; ++k) {
      if (const double entry = inverse[k * block_stride<B> + k]; entry > 0) product *= entry;
    }
    sum -= 2 * std::log(product);
  }
  return sum;
}

template <int B>
void BlockCholesky<B>::invert() {
  if (inverse_) return;
  inverse_ = allocate_blocks(doubles());
  kernels_.invert(*pattern_, values_.get(), inverse_.get());
}

template <int B>
void BlockCholesky<B>::solve(std::span<double> x) {
  const int size = pattern_->size();
  for (int column = 0; column < size; ++column) {
    std::copy_n(&x[B * pattern_->node_at[column]], B, &permuted_[block_stride<B> * column]);
  }
  kernels_.forward(*pattern_, values_.get(), permuted_.data());
  kernels_.backward(*pattern_, values_.get(), permuted_.data());
  for (int column = 0; column < size; ++column) {
    std::copy_n(&permuted_[block_stride<B> * column], B, &x[B * pattern_->node_at[column]]);
  }
}

template class BlockCholesky<3>;
template class BlockCholesky<4>;
template class BlockCholesky<6>;

}  // namespace surefoot
