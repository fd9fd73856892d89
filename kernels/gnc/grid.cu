#include <algorithm>

#include "kernels/common/launch.cuh"
#include "kernels/gnc/steps.cuh"

namespace surefoot::cuda {
namespace {

static_assert(GncGrid::max_blocks <= block_threads, "one block must be able to sum all the partial results");

__device__ void leave_partial(double* partial, double value) {
  if (threadIdx.x == 0) partial[blockIdx.x] = value;
}

/// Every block sums the partial results for itself, which saves a launch. Zero once the solve is exact.
__device__ double ratio_of_totals(const double* numerator, const double* denominator) {
  const bool has_one = threadIdx.x < gridDim.x;
  const double top = block_sum(has_one ? numerator[threadIdx.x] : 0);
  const double bottom = block_sum(has_one ? denominator[threadIdx.x] : 0);
  return bottom > 0 ? top / bottom : 0;
}

}  // namespace

__global__ void gnc_reset(GncView p) { reset_share(p, share_of_grid()); }

__global__ void gnc_assemble(GncView p) { assemble_share(p, share_of_grid()); }

__global__ void gnc_residual(GncView p, double* partial) {
  const Share share = share_of_grid();
  double residual_norm = 0;
  double given_norm = 0;
  for (int column = 0; column < p.rows * p.dimension; column += p.rows) {
    for (int row = share.first; row < p.rows; row += share.step) {
      const double given = p.right_hand_side[column + row];
      const double residual = given - row_product(p, row, p.x + column);
      p.work[column + row] = p.residual[column + row] = residual;
      const double scale = 1 / p.diagonal[row];
      residual_norm += scale * residual * residual;
      given_norm += scale * given * given;
    }
  }
  leave_partial(partial, block_sum(residual_norm));
  leave_partial(partial + GncGrid::max_blocks, block_sum(given_norm));
}

__global__ void gnc_dot(GncView p, const double* a, const double* b, double* partial) {
  leave_partial(partial, block_sum(dot_share(p, a, b, share_of_grid())));
}

__global__ void gnc_advance(GncView p, const double* error, const double* curvature) {
  advance_share(p, ratio_of_totals(error, curvature), share_of_grid());
}

__global__ void gnc_turn(GncView p, const double* error, const double* previous) {
  update_direction_share(p, previous == nullptr ? 0 : ratio_of_totals(error, previous), share_of_grid());
}

__global__ void gnc_scatter(GncView p, double* dense) {
  const Share share = share_of_grid();
  for (int row = share.first; row < p.rows; row += share.step) {
    for (int slot = p.row_start[row]; slot < p.row_start[row + 1]; ++slot) {
      dense[static_cast<size_t>(row) * p.rows + p.columns[slot]] = p.entries[slot];
    }
  }
  for (int k = share.first; k < p.rows * p.dimension; k += share.step) p.x[k] = p.right_hand_side[k];
}

__global__ void gnc_largest(GncView p, double* partial) {
  leave_partial(partial, block_max(largest_residual_share(p, share_of_grid())));
}

__global__ void gnc_reweigh(GncView p, double mu, double* partial) {
  leave_partial(partial, block_sum(reweigh_share(p, mu, share_of_grid())));
}

GncGrid::GncGrid(const GncView& view, cudaStream_t stream)
    : view_(view),
      stream_(stream),
      blocks_(
          std::min(max_blocks, (std::max(view.rows, view.suspects) + block_threads - 1) / block_threads)) {}

cudaError_t GncGrid::reset() const { return launch(gnc_reset, blocks_, stream_, view_); }

cudaError_t GncGrid::assemble() const { return launch(gnc_assemble, blocks_, stream_, view_); }

cudaError_t GncGrid::measure_residual(double* partial) const {
  return launch(gnc_residual, blocks_, stream_, view_, partial);
}

cudaError_t GncGrid::dot(const double* a, const double* b, double* partial) const {
  return launch(gnc_dot, blocks_, stream_, view_, a, b, partial);
}

cudaError_t GncGrid::advance(const double* error, const double* curvature) const {
  return launch(gnc_advance, blocks_, stream_, view_, error, curvature);
}

cudaError_t GncGrid::update_direction(const double* error, const double* previous) const {
  return launch(gnc_turn, blocks_, stream_, view_, error, previous);
}

cudaError_t GncGrid::scatter(double* dense) const {
  return launch(gnc_scatter, blocks_, stream_, view_, dense);
}

cudaError_t GncGrid::largest_residual(double* partial) const {
  return launch(gnc_largest, blocks_, stream_, view_, partial);
}

cudaError_t GncGrid::reweigh(double mu, double* partial) const {
  return launch(gnc_reweigh, blocks_, stream_, view_, mu, partial);
}

}  // namespace surefoot::cuda
