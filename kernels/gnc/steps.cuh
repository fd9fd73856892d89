#pragma once

#include "kernels/common/block_reduce.cuh"
#include "kernels/gnc/kernels.hpp"
#include "kernels/gnc/math.hpp"

// The steps of GNC on one thread's share of a problem, whether one block or a whole grid shares it. Each
// thread gathers what it writes, so there are no atomics. None of these includes a barrier.

namespace surefoot::cuda {

__device__ inline void reset_share(const GncView& p, Share share) {
  for (int k = share.first; k < p.rows * p.dimension; k += share.step) p.x[k] = 0;
  for (int edge = share.first; edge < p.suspects; edge += share.step) p.gnc_weights[edge] = 1;
}

__device__ inline void assemble_row(const GncView& p, int row) {
  const int begin = p.row_start[row];
  const int end = p.row_start[row + 1];
  for (int slot = begin; slot < end; ++slot) p.entries[slot] = 0;
  double diagonal = 0;
  double right_hand_side[3] = {};
  for (int k = p.incidence_start[row]; k < p.incidence_start[row + 1]; ++k) {
    const GncIncidence incidence = p.incidences[k];
    const int edge = incidence.signed_edge / 2;
    double weight = p.weights[edge];
    if (edge < p.suspects) weight *= fmax(p.gnc_weights[edge], p.min_weights[edge]);
    diagonal += weight;
    if (incidence.slot >= 0) p.entries[incidence.slot] -= weight;
    if (incidence.signed_edge % 2 == 0) weight = -weight;
    for (int d = 0; d < 3; ++d) {
      if (d < p.dimension) right_hand_side[d] += weight * p.differences[d * p.edges + edge];
    }
  }
  if (diagonal == 0) diagonal = 1;  // A padding row.
  double lower = 0;
  double upper = 0;
  for (int slot = begin; slot < end; ++slot) {
    const int column = p.columns[slot];
    if (column == row) p.entries[slot] = diagonal;
    if (column == row - 1) lower = p.entries[slot];
    if (column == row + 1) upper = p.entries[slot];
  }
  p.lower[row] = lower;
  p.diagonal[row] = diagonal;
  p.upper[row] = upper;
  for (int d = 0; d < 3; ++d) {
    if (d < p.dimension) p.right_hand_side[d * p.rows + row] = right_hand_side[d];
  }
}

__device__ inline void assemble_share(const GncView& p, Share share) {
  for (int row = share.first; row < p.rows; row += share.step) assemble_row(p, row);
}

/// One element of the matrix times a column.
__device__ inline double row_product(const GncView& p, int row, const double* column) {
  double sum = 0;
  const int end = p.row_start[row + 1];
#pragma unroll 1
  for (int slot = p.row_start[row]; slot < end; ++slot) sum += p.entries[slot] * column[p.columns[slot]];
  return sum;
}

__device__ inline double dot_share(const GncView& p, const double* a, const double* b, Share share) {
  double sum = 0;
  for (int k = share.first; k < p.rows * p.dimension; k += share.step) sum += a[k] * b[k];
  return sum;
}

/// With work = A direction. Leaves a copy of the new residual in work, for the preconditioner.
__device__ inline void advance_share(const GncView& p, double length, Share share) {
  for (int k = share.first; k < p.rows * p.dimension; k += share.step) {
    p.x[k] += length * p.direction[k];
    p.work[k] = p.residual[k] -= length * p.work[k];
  }
}

/// direction = work + momentum direction. With a momentum of zero, the old direction is not read.
__device__ inline void update_direction_share(const GncView& p, double momentum, Share share) {
  for (int k = share.first; k < p.rows * p.dimension; k += share.step) {
    p.direction[k] = momentum == 0 ? p.work[k] : p.work[k] + momentum * p.direction[k];
  }
}

__device__ inline double squared_residual(const GncView& p, int edge) {
  const GncLink link = p.links[edge];
  double sum = 0;
  for (int d = 0; d < p.dimension; ++d) {
    const double* x = p.x + d * p.rows;
    const double error = (link.to < 0 ? 0 : x[link.to]) - (link.from < 0 ? 0 : x[link.from]) -
                         p.differences[d * p.edges + edge];
    sum += error * error;
  }
  return p.weights[edge] * sum;
}

__device__ inline double largest_residual_share(const GncView& p, Share share) {
  double largest = 0;
  for (int edge = share.first; edge < p.suspects; edge += share.step)
    largest = fmax(largest, squared_residual(p, edge));
  return largest;
}

/// Returns how many weights have not settled.
__device__ inline int reweigh_share(const GncView& p, double mu, Share share) {
  const GncWeightRule rule = gnc_weight_rule(mu, p.threshold);
  int unsettled = 0;
  for (int edge = share.first; edge < p.suspects; edge += share.step) {
    const double weight = rule(squared_residual(p, edge));
    unsettled += gnc_weight_settled(p.gnc_weights[edge], weight) ? 0 : 1;
    p.gnc_weights[edge] = weight;
  }
  return unsettled;
}

}  // namespace surefoot::cuda
