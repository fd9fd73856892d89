#include "sparse/block_kernels.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sparse/block_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "sparse/block_algebra-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace surefoot::HWY_NAMESPACE {

template <int B>
void add_edge_blocks(const double* edge, double* from, double* to, double* link, bool rows_of_from) {
  enum Slot { jacobian, weight, carry, weighted, hessian, across, slots };
  alignas(64) double blocks[slots * block_size<B>];
  std::copy_n(edge, weighted * block_size<B>, blocks);
  std::fill(block_at<B>(blocks, weighted), block_at<B>(blocks, slots), 0.0);
  const auto subtract = [&](Slot left, Slot right, double* target) HWY_ATTR {
    const double* rights[] = {block_at<B>(blocks, right)};
    subtract_products<B>(rights, 1, (left - right) * block_size<B>, target);
  };
  const auto add = [&](Slot slot, double* HWY_RESTRICT target) HWY_ATTR {
    for (int k = 0; k < block_size<B>; ++k) target[k] += block_at<B>(blocks, slot)[k];
  };
  subtract(jacobian, weight, block_at<B>(blocks, weighted));
  subtract(weighted, jacobian, block_at<B>(blocks, hessian));
  subtract(carry, hessian, block_at<B>(blocks, across));
  subtract(across, carry, from);
  add(hessian, to);
  rows_of_from ? add(across, link) : subtract(hessian, carry, link);
}

/// Applies the updates from entry `r` of a row on, for as many columns as have the same rows from there down,
/// as those of a supernode do. Returns how many that is.
template <int B>
HWY_INLINE int update_from_alike(const CholeskyPattern& pattern, int r, int row_end, const int* entry_of_row,
                                 double* values) {
  // Their right factors stay in the first-level cache, and the prefetcher follows as many streams.
  constexpr int most = 8;
  const int* rows = pattern.rows.data();
  const auto [first, last] = pattern.row_entries[r];
  const double* rights[most] = {block_at<B>(values, first)};
  int count = 1;
  for (; count < most && r + count < row_end; ++count) {
    const auto [other, other_end] = pattern.row_entries[r + count];
    if (!std::equal(rows + first, rows + last, rows + other, rows + other_end)) break;
    rights[count] = block_at<B>(values, other);
  }
  for (int entry = first; entry < last; ++entry)
    subtract_products<B>(rights, count, std::ptrdiff_t{block_size<B>} * (entry - first),
                         block_at<B>(values, entry_of_row[rows[entry]]));
  return count;
}

/// Left-looking: each column gathers the updates of the earlier columns that have an entry in its row.
template <int B>
bool factor_blocks(const CholeskyPattern& pattern, const std::uint8_t* held, double* values,
                   int* entry_of_row) {
  bool definite = true;
  const int* rows = pattern.rows.data();
  for (int column = 0; column < pattern.size(); ++column) {
    const int begin = pattern.column_start[column];
    const int end = pattern.column_start[column + 1];
    for (int entry = begin; entry < end; ++entry) entry_of_row[rows[entry]] = entry;

    for (int r = pattern.row_start[column]; r < pattern.row_start[column + 1]; ++r) {
      // A smaller right factor fits in the registers, which is better still.
      if constexpr (B > 4) {
        r += update_from_alike<B>(pattern, r, pattern.row_start[column + 1], entry_of_row, values) - 1;
        continue;
      }
      const auto [first, last] = pattern.row_entries[r];
      const RightFactor<B> right = RightFactor<B>::transposed(block_at<B>(values, first));
      for (int entry = first; entry < last; ++entry) {
        right.subtract_product(block_at<B>(values, entry), block_at<B>(values, entry_of_row[rows[entry]]));
      }
    }

    double* diagonal = block_at<B>(values, begin);
    definite &= invert_cholesky<B>(diagonal, held[column]);
    const RightFactor<B> scale = RightFactor<B>::transposed(diagonal);
    for (int entry = begin + 1; entry < end; ++entry) {
      scale.assign_product(block_at<B>(values, entry), block_at<B>(values, entry));
    }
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

/// Takahashi's recurrence. With U = L D^-1 for the diagonal blocks D of L, and Z the inverse,
/// Z(i, j) = -sum_k Z(i, k) U(k, j), and Z(j, j) = D^-T D^-1 - sum_k Z(k, j)' U(k, j).
template <int B>
void invert_blocks(const CholeskyPattern& pattern, const double* factor, double* inverse) {
  const int* rows = pattern.rows.data();
  std::vector<double> unit;
  for (int column = pattern.size() - 1; column >= 0; --column) {
    const int begin = pattern.column_start[column];
    const int end = pattern.column_start[column + 1];
    const double* diagonal = block_at<B>(factor, begin);
    const RightFactor<B> scale = RightFactor<B>::plain(diagonal);
    unit.resize(std::max<std::size_t>(unit.size(), (end - begin) * block_size<B>));
    for (int entry = begin + 1; entry < end; ++entry) {
      scale.assign_product(block_at<B>(factor, entry), block_at<B>(unit.data(), entry - begin));
    }
    std::fill(block_at<B>(inverse, begin), block_at<B>(inverse, end), 0.0);

    for (int entry = begin + 1; entry < end; ++entry) {
      const int k = rows[entry];
      const RightFactor<B> right = RightFactor<B>::plain(block_at<B>(unit.data(), entry - begin));
      right.subtract_product(block_at<B>(inverse, pattern.column_start[k]), block_at<B>(inverse, entry));
      // Z is stored below the diagonal only, so each entry of column k also acts as its transpose.
      InnerProducts<B> mirrored;
      int known = pattern.column_start[k];
      for (int target = entry + 1; target < end; ++target) {
        if (rows[++known] != rows[target]) {
          known = static_cast<int>(
              std::lower_bound(rows + known, rows + pattern.column_start[k + 1], rows[target]) - rows);
        }
        right.subtract_product(block_at<B>(inverse, known), block_at<B>(inverse, target));
        mirrored.add(block_at<B>(inverse, known), block_at<B>(unit.data(), target - begin));
      }
      if (entry + 1 < end) mirrored.add_to(block_at<B>(inverse, entry), -1);
    }

    InnerProducts<B> own;
    InnerProducts<B> others;
    own.add(diagonal, diagonal);
    for (int entry = begin + 1; entry < end; ++entry) {
      others.add(block_at<B>(inverse, entry), block_at<B>(unit.data(), entry - begin));
    }
    own.add_to(block_at<B>(inverse, begin), 1);
    others.add_to(block_at<B>(inverse, begin), -1);
  }
}

template <int B>
void forward_row_blocks(const CholeskyPattern& pattern, const double* factor, std::span<const int> path,
                        double* x) {
  for (const int column : path) {
    const int begin = pattern.column_start[column];
    double* y = block_at<B>(x, column);
    RightFactor<B>::transposed(block_at<B>(factor, begin)).assign_product(y, y);
    for (int entry = begin + 1; entry < pattern.column_start[column + 1]; ++entry) {
      RightFactor<B>::transposed(block_at<B>(factor, entry))
          .subtract_product(y, block_at<B>(x, pattern.rows[entry]));
    }
  }
}

template <int B>
void backward_row_blocks(const CholeskyPattern& pattern, const double* factor, double* x) {
  for (int column = pattern.size() - 1; column >= 0; --column) {
    const int begin = pattern.column_start[column];
    double* y = block_at<B>(x, column);
    for (int entry = pattern.column_start[column + 1] - 1; entry > begin; --entry) {
      RightFactor<B>::plain(block_at<B>(factor, entry))
          .subtract_product(block_at<B>(x, pattern.rows[entry]), y);
    }
    RightFactor<B>::plain(block_at<B>(factor, begin)).assign_product(y, y);
  }
}

template <int B>
BlockKernels kernels_of_size() {
  return {add_edge_blocks<B>, factor_blocks<B>,      forward_blocks<B>,     backward_blocks<B>,
          invert_blocks<B>,   forward_row_blocks<B>, backward_row_blocks<B>};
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
