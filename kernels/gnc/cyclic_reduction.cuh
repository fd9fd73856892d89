#pragma once

#include "kernels/common/block_reduce.cuh"

// A symmetric positive definite tridiagonal solve by one thread block. At stride s, the rows s - 1, 3 s - 1,
// ... are eliminated, and the rows between them survive to stride 2 s. A survivor only reads eliminated rows,
// so each stride needs one barrier. Every thread calls these, after a barrier; they end with one.

namespace surefoot::cuda {

struct Tridiagonal {
  int rows;
  double* lower;
  double* diagonal;
  double* upper;
};

/// Leaves each row as it was when eliminated, with the diagonal inverted and the other two divided by it.
__device__ inline void factor_tridiagonal(const Tridiagonal& t) {
  const Share share = share_of_block();
  for (int s = 1; 2 * s <= t.rows; s *= 2) {
    for (int row = 2 * s * (share.first + 1) - 1; row < t.rows; row += 2 * s * share.step) {
      const double before = t.lower[row] / t.diagonal[row - s];
      double diagonal = t.diagonal[row] - before * t.lower[row];
      t.lower[row] = -before * t.lower[row - s];
      if (row + s < t.rows) {
        const double after = t.upper[row] / t.diagonal[row + s];
        diagonal -= after * t.upper[row];
        t.upper[row] = -after * t.upper[row + s];
      }
      t.diagonal[row] = diagonal;
    }
    __syncthreads();
  }
  for (int row = share.first; row < t.rows; row += share.step) {
    const double reciprocal = 1 / t.diagonal[row];
    t.diagonal[row] = reciprocal;
    t.lower[row] *= reciprocal;
    t.upper[row] *= reciprocal;
  }
  __syncthreads();
}

/// Overwrites `columns` right-hand sides, one after another in `x`, with the solutions.
__device__ inline void solve_tridiagonal(const Tridiagonal& t, double* x, int columns) {
  const Share share = share_of_block();
  double* const end = x + columns * t.rows;
  int s = 1;
  for (; 2 * s <= t.rows; s *= 2) {
    for (int row = 2 * s * (share.first + 1) - 1; row < t.rows; row += 2 * s * share.step) {
      const bool has_next = row + s < t.rows;
      const double before = t.upper[row - s];
      const double after = has_next ? t.lower[row + s] : 0;
#pragma unroll 1
      for (double* at = x + row; at < end; at += t.rows)
        *at -= before * at[-s] + (has_next ? after * at[s] : 0);
    }
    __syncthreads();
  }
  for (; s > 0; s /= 2) {
    for (int row = 2 * s * share.first + s - 1; row < t.rows; row += 2 * s * share.step) {
      const double reciprocal = t.diagonal[row];
      const double before = t.lower[row];
      const double after = t.upper[row];
#pragma unroll 1
      for (double* at = x + row; at < end; at += t.rows) {
        *at = reciprocal * *at - (row >= s ? before * at[-s] : 0) - (row + s < t.rows ? after * at[s] : 0);
      }
    }
    __syncthreads();
  }
}

}  // namespace surefoot::cuda
