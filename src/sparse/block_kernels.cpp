#include "sparse/block_kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sparse/block_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "sparse/block_algebra-inl.hpp"
#include "sparse/block_inverse-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace surefoot::HWY_NAMESPACE {

template <int B>
HWY_INLINE void add_block(const double* block, double* target) {
  const BlockTag<B> d;
  for (int column = 0; column < block_size<B>; column += block_stride<B>) {
    for (int k = column; k < column + B; k += block_lanes<B>)
      hn::StoreU(hn::Add(hn::LoadU(d, block + k), hn::LoadU(d, target + k)), d, target + k);
  }
}

template <int B>
void add_edge_blocks(const double* edge, double* from, double* to, double* link, bool rows_of_from) {
  const double* carry = block_at<B>(edge, 2);
  alignas(64) double product[block_size<B>];
  alignas(64) double hessian[block_size<B>];
  subtract_one<B, true>(edge, block_at<B>(edge, 1), product);
  subtract_one<B, true>(product, edge, hessian);
  subtract_one<B, true>(carry, hessian, product);
  subtract_one<B>(product, carry, from);
  add_block<B>(hessian, to);
  rows_of_from ? add_block<B>(product, link) : subtract_one<B>(hessian, carry, link);
}

/// Once a column has all its updates.
template <int B>
HWY_INLINE bool finish_column(int begin, int end, unsigned held, double* values) {
  double* diagonal = block_at<B>(values, begin);
  const bool definite = invert_cholesky<B>(diagonal, held);
  const RightFactor<B> scale = RightFactor<B>::transposed(diagonal);
  for (int entry = begin + 1; entry < end; ++entry)
    scale.assign_product(block_at<B>(values, entry), block_at<B>(values, entry));
  return definite;
}

/// Left-looking, for blocks that fit in the registers: each column gathers the updates of the earlier columns
/// that have an entry in its row.
template <int B>
bool factor_columns(const CholeskyPattern& pattern, const std::uint8_t* held, double* values,
                    int* entry_of_row) {
  bool definite = true;
  const int* rows = pattern.rows.data();
  for (int column = 0; column < pattern.size(); ++column) {
    const int begin = pattern.column_start[column];
    const int end = pattern.column_start[column + 1];
    for (int entry = begin; entry < end; ++entry) entry_of_row[rows[entry]] = entry;
    for (int r = pattern.row_start[column]; r < pattern.row_start[column + 1]; ++r) {
      const auto [first, last] = pattern.row_entries[r];
      const RightFactor<B> right = RightFactor<B>::transposed(block_at<B>(values, first));
      for (int entry = first; entry < last; ++entry) {
        right.subtract_product(block_at<B>(values, entry), block_at<B>(values, entry_of_row[rows[entry]]));
      }
    }
    definite &= finish_column<B>(begin, end, held[column], values);
  }
  return definite;
}

/// Right-looking, for larger blocks: a panel of columns with the same rows sends out all its updates while it
/// is in the cache, and each target block is read once for the whole panel.
template <int B>
bool factor_panels(const CholeskyPattern& pattern, const std::uint8_t* held, double* values,
                   int* /*scratch*/) {
  const int* rows = pattern.rows.data();
  const int* start = pattern.column_start.data();
  bool definite = true;
  const double* panel[widest_panel];  // Each column's block in the next row that gets updates.
  int width = 0;
  const auto update = [&](int first, int last) HWY_ATTR {
    for (int entry = first, target = start[rows[first]]; entry < last; ++entry) {
      while (rows[target] != rows[entry]) ++target;
      subtract_products<B>(panel, std::ptrdiff_t{block_size<B>} * (entry - first), panel, width,
                           block_at<B>(values, target));
    }
    for (int k = 0; k < width; ++k) panel[k] += block_size<B>;
  };
  for (int column = 0; column < pattern.size(); ++column) {
    const int begin = start[column];
    const int end = start[column + 1];
    definite &= finish_column<B>(begin, end, held[column], values);
    panel[width++] = block_at<B>(values, begin + 1);
    const bool continues = width < widest_panel && pattern.shares_rows_with_next(column);
    for (int entry = begin + 1; entry < (continues ? begin + 2 : end); ++entry) update(entry, end);
    if (!continues) width = 0;
  }
  return definite;
}

template <int B>
void forward_blocks(const CholeskyPattern& pattern, const double* factor, double* x) {
  constexpr int stride = block_stride<B>;
  for (int column = 0; column < pattern.size(); ++column) {
    const int begin = pattern.column_start[column];
    const int end = pattern.column_start[column + 1];
    const double* diagonal = block_at<B>(factor, begin);
    double y[B] = {};
    for (int row = 0; row < B; ++row) {
      for (int k = 0; k <= row; ++k) y[row] += diagonal[k * stride + row] * x[stride * column + k];
    }
    for (int row = 0; row < B; ++row) x[stride * column + row] = y[row];
    for (int entry = begin + 1; entry < end; ++entry) {
      subtract_times_vector<B>(block_at<B>(factor, entry), y, x + stride * pattern.rows[entry]);
    }
  }
}

template <int B>
void backward_blocks(const CholeskyPattern& pattern, const double* factor, double* x) {
  constexpr int stride = block_stride<B>;
  for (int column = pattern.size() - 1; column >= 0; --column) {
    const int begin = pattern.column_start[column];
    TransposedSum<B> sum;
    for (int entry = pattern.column_start[column + 1] - 1; entry > begin; --entry) {
      sum.add(block_at<B>(factor, entry), x + stride * pattern.rows[entry]);
    }
    double y[B];
    for (int k = 0; k < B; ++k) y[k] = x[stride * column + k] - sum.total(k);
    const double* diagonal = block_at<B>(factor, begin);
    for (int k = 0; k < B; ++k) {
      double value = 0;
      for (int row = k; row < B; ++row) value += diagonal[k * stride + row] * y[row];
      x[stride * column + k] = value;
    }
  }
}

template <int B>
void forward_row_blocks(const CholeskyPattern& pattern, const double* factor, std::span<const int> path,
                        double* x) {
  for (const int column : path) {
    const int begin = pattern.column_start[column];
    double* y = block_at<B>(x, column);
    RightFactor<B>::transposed(block_at<B>(factor, begin)).assign_product(y, y);
    for (int entry = begin + 1; entry < pattern.column_start[column + 1]; ++entry)
      subtract_one<B>(y, block_at<B>(factor, entry), block_at<B>(x, pattern.rows[entry]));
  }
}

template <int B>
void backward_row_blocks(const CholeskyPattern& pattern, const double* factor, double* x) {
  for (int column = pattern.size() - 1; column >= 0; --column) {
    const int begin = pattern.column_start[column];
    double* y = block_at<B>(x, column);
    RegisterBlock<B> sum(y);
    for (int entry = pattern.column_start[column + 1] - 1; entry > begin; --entry)
      subtract_times(block_at<B>(x, pattern.rows[entry]), block_at<B>(factor, entry), sum);
    sum.store(y);
    RightFactor<B>::plain(block_at<B>(factor, begin)).assign_product(y, y);
  }
}

template <int B>
void square_row_blocks(std::span<const int> columns, const double* x, double* square) {
  RegisterBlock<B> sum;
  for (const int column : columns)
    subtract_times_transposed(block_at<B>(x, column), block_at<B>(x, column), sum);
  alignas(64) double negative[block_size<B>];
  sum.store(negative);
  transpose_block<B>(negative, -1, square);
}

template <int B>
BlockKernels kernels_of_size() {
  return {add_edge_blocks<B>,
          B > 4 ? factor_panels<B> : factor_columns<B>,
          forward_blocks<B>,
          backward_blocks<B>,
          B > 4 ? invert_panels<B> : invert_blocks<B>,
          forward_row_blocks<B>,
          backward_row_blocks<B>,
          square_row_blocks<B>,
          weigh_row_blocks<B>};
}

BlockKernels kernels_of_target(int block) {
  if (block == 6) return kernels_of_size<6>();
  return block == 3 ? kernels_of_size<3>() : kernels_of_size<4>();
}

}  // namespace surefoot::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace surefoot {

HWY_EXPORT(kernels_of_target);

BlockKernels block_kernels(int block) { return HWY_DYNAMIC_DISPATCH(kernels_of_target)(block); }

}  // namespace surefoot
#endif
