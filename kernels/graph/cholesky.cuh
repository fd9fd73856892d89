#pragma once

#include "kernels/common/block_reduce.cuh"
#include "kernels/graph/kernels.hpp"

namespace surefoot::cuda {

/// sparse/block_kernels.hpp for a thread block, a level of the elimination tree at a time. A thread gathers
/// all that goes into one row of one block, so nothing needs an atomic. Each function ends with a barrier.
template <int B>
class TeamCholesky {
 public:
  __device__ TeamCholesky(const FactorPattern& pattern, double* values) : p_(pattern), values_(values) {}

  __device__ static int place(int entry, int row, int column) {
    return entry * GraphSizes<B>::block + column * GraphSizes<B>::stride + row;
  }

  __device__ void clear(double* blocks) const {
    for (int k = threadIdx.x; k < p_.entries * GraphSizes<B>::block; k += block_threads) blocks[k] = 0;
    __syncthreads();
  }

  __device__ void factor() const {
    for (int level = 0; level < p_.levels; ++level) {
      for_entry_rows(level, [&](int entry, int row) { subtract_updates(entry, row); });
      for (int k = p_.level_start[level] + threadIdx.x; k < p_.level_start[level + 1]; k += block_threads)
        invert_diagonal(p_.level_columns[k]);
      __syncthreads();
      for_entry_rows(level, [&](int entry, int row) { scale_row(entry, row); });
    }
  }

  /// In place; `partial` is scratch of the same size.
  __device__ void solve(double* x, double* partial) const {
    for (int level = 0; level < p_.levels; ++level) substitute<false>(level, x, partial);
    for (int level = p_.levels - 1; level >= 0; --level) substitute<true>(level, x, partial);
  }

  __device__ void invert(double* inverse) const {
    clear(inverse);
    for (int level = p_.levels - 1; level >= 0; --level) {
      for_entry_rows(level, [&](int entry, int row) {
        if (p_.rows[entry] != p_.columns[entry]) invert_row(entry, row, inverse);
      });
      for_column_rows(level, [&](int column, int row) { invert_row(p_.column_start[column], row, inverse); });
    }
  }

 private:
  template <class Visit>
  __device__ static void for_rows(const int* start, const int* items, Visit visit) {
#pragma unroll 1
    for (int k = B * start[0] + threadIdx.x; k < B * start[1]; k += block_threads) visit(items[k / B], k % B);
    __syncthreads();
  }
  template <class Visit>
  __device__ void for_entry_rows(int level, Visit visit) const {
    for_rows(p_.level_entry_start + level, p_.level_entries, visit);
  }
  template <class Visit>
  __device__ void for_column_rows(int level, Visit visit) const {
    for_rows(p_.level_start + level, p_.level_columns, visit);
  }

  /// The last entry of `column`, from `first` on, whose row is at most `row`.
  [[nodiscard]] __device__ int find(int first, int column, int row) const {
    for (int count = p_.column_start[column + 1] - first; count > 1; count -= count / 2) {
      if (p_.rows[first + count / 2] <= row) first += count / 2;
    }
    return first;
  }

  /// sums += factor times row or column k of a block.
  template <bool OfRow>
  __device__ void add_line(double factor, int entry, int k, double (&sums)[B]) const {
#pragma unroll
    for (int c = 0; c < B; ++c) sums[c] += factor * values_[OfRow ? place(entry, k, c) : place(entry, c, k)];
  }

  __device__ void subtract_updates(int entry, int row) const {
    const int column = p_.columns[entry];
    double sums[B] = {};
#pragma unroll 1
    for (int r = p_.row_start[column]; r < p_.row_start[column + 1]; ++r) {
      const int right = p_.row_entries[r];
      const int left = find(right, p_.columns[right], p_.rows[entry]);
      if (p_.rows[left] != p_.rows[entry]) continue;
#pragma unroll 1
      for (int k = 0; k < B; ++k) add_line<false>(values_[place(left, row, k)], right, k, sums);
    }
#pragma unroll
    for (int c = 0; c < B; ++c) values_[place(entry, row, c)] -= sums[c];
  }

  /// Replaces the block by the inverse of its lower Cholesky factor. A coordinate that is held, or has no
  /// positive pivot, gets a zero row and column.
  __device__ void invert_diagonal(int column) const {
    double* const block = values_ + place(p_.column_start[column], 0, 0);
    const auto a = [block](int row, int c) -> double& { return block[place(0, row, c)]; };
#pragma unroll 1
    for (int k = 0; k < B; ++k) {
      const double scale = (p_.held[column] >> k & 1U) == 0 && a(k, k) > 0 ? rsqrt(a(k, k)) : 0;
      a(k, k) = scale;
#pragma unroll 1
      for (int row = k + 1; row < B; ++row) {
        a(row, k) *= scale;
        a(k, row) = 0;
#pragma unroll 1
        for (int c = k + 1; c <= row; ++c) a(row, c) -= a(row, k) * a(c, k);
      }
#pragma unroll 1
      for (int c = 0; c < k; ++c) {
        double sum = 0;
#pragma unroll 1
        for (int m = c; m < k; ++m) sum += a(k, m) * a(m, c);
        a(k, c) = -scale * sum;
      }
    }
  }

  __device__ void scale_row(int entry, int row) const {
    const int diagonal = p_.column_start[p_.columns[entry]];
    if (entry == diagonal) return;
    double sums[B] = {};
#pragma unroll 1
    for (int k = 0; k < B; ++k) add_line<false>(values_[place(entry, row, k)], diagonal, k, sums);
#pragma unroll
    for (int c = 0; c < B; ++c) values_[place(entry, row, c)] = sums[c];
  }

  template <bool Transposed>
  [[nodiscard]] __device__ double times_vector(int entry, int row, const double* x) const {
    double sum = 0;
#pragma unroll
    for (int k = 0; k < B; ++k)
      sum += values_[Transposed ? place(entry, k, row) : place(entry, row, k)] * x[k];
    return sum;
  }

  template <bool Backward>
  __device__ void substitute(int level, double* x, double* partial) const {
    for_column_rows(level, [&](int column, int row) {
      const int* start = Backward ? p_.column_start : p_.row_start;
      double value = x[B * column + row];
#pragma unroll 1
      for (int k = start[column] + (Backward ? 1 : 0); k < start[column + 1]; ++k) {
        const int entry = Backward ? k : p_.row_entries[k];
        value -= times_vector<Backward>(entry, row, x + B * (Backward ? p_.rows : p_.columns)[entry]);
      }
      partial[B * column + row] = value;
    });
    for_column_rows(level, [&](int column, int row) {
      x[B * column + row] = times_vector<Backward>(p_.column_start[column], row, partial + B * column);
    });
  }

  /// Takahashi's recurrence. With X the inverse of L(j, j), Z(i, j) = ([i = j] X' - sum Z(i, k) L(k, j)) X.
  __device__ void invert_row(int entry, int row, double* inverse) const {
    const int i = p_.rows[entry];
    const int diagonal = p_.column_start[p_.columns[entry]];
    double sums[B] = {};
    if (entry == diagonal) add_line<false>(1, diagonal, row, sums);
#pragma unroll 1
    for (int other = diagonal + 1; other < p_.column_start[p_.columns[entry] + 1]; ++other) {
      const int k = p_.rows[other];
      const int known = find(p_.column_start[min(i, k)], min(i, k), max(i, k));
#pragma unroll 1
      for (int m = 0; m < B; ++m)
        add_line<true>(-inverse[i >= k ? place(known, row, m) : place(known, m, row)], other, m, sums);
    }
#pragma unroll 1
    for (int c = 0; c < B; ++c) inverse[place(entry, row, c)] = times_vector<true>(diagonal, c, sums);
  }

  const FactorPattern& p_;
  double* values_;
};

}  // namespace surefoot::cuda
