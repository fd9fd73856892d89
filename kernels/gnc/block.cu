#include "kernels/common/launch.cuh"
#include "kernels/gnc/cyclic_reduction.cuh"
#include "kernels/gnc/steps.cuh"

// One thread block runs one problem's whole GNC loop. Every branch here depends on block-wide reductions
// alone, so all threads take it together.

namespace surefoot::cuda {
namespace {

/// work = A vector; returns this thread's part of vector' A vector.
__device__ double multiply_share(const GncView& p, const double* vector) {
  const Share share = share_of_block();
  double sum = 0;
  for (int column = 0; column < p.rows * p.dimension; column += p.rows) {
    for (int row = share.first; row < p.rows; row += share.step) {
      const double product = row_product(p, row, vector + column);
      p.work[column + row] = product;
      sum += product * vector[column + row];
    }
  }
  return sum;
}

/// Conjugate gradients from the current x, preconditioned by the tridiagonal part, which holds the odometry
/// chain exactly. The columns share the matrix, so they run as one long vector.
__device__ bool solve_by_pcg(const GncView& p, double mu, int max_iterations) {
  const Share share = share_of_block();
  const Tridiagonal preconditioner{p.rows, p.lower, p.diagonal, p.upper};
  factor_tridiagonal(preconditioner);
  multiply_share(p, p.x);
  __syncthreads();
  for (int k = share.first; k < p.rows * p.dimension; k += share.step)
    p.work[k] = p.residual[k] = p.right_hand_side[k] - p.work[k];

  double previous = 0;
  double tolerance = 0;
  for (int iteration = 0;; ++iteration) {
    __syncthreads();
    solve_tridiagonal(preconditioner, p.work, p.dimension);
    const double error = block_sum(dot_share(p, p.residual, p.work, share));
    if (iteration == 0) tolerance = pcg_tolerance(p.threshold, mu, error);
    if (!(error > tolerance) || iteration == max_iterations) return error >= 0 && error <= tolerance;
    update_direction_share(p, iteration == 0 ? 0 : error / previous, share);
    previous = error;
    __syncthreads();
    advance_share(p, error / block_sum(multiply_share(p, p.direction)), share);
  }
}

__device__ GncOutcome run_gnc(const GncView& p, GncLimits limits) {
  const Share share = share_of_block();
  reset_share(p, share);
  __syncthreads();
  double mu = 1;
  bool settled = false;
  for (int iteration = 0;;) {
    assemble_share(p, share);
    __syncthreads();
    if (!solve_by_pcg(p, settled ? final_mu : mu, limits.max_pcg_iterations))
      return {iteration, GncEnd::pcg_failed};
    if (settled) return {iteration, GncEnd::converged};
    if (++iteration == 1) {
      const double largest = block_max(largest_residual_share(p, share));
      if (largest <= p.threshold) return {iteration, GncEnd::converged};
      mu = gnc_first_mu(largest, p.threshold);
    } else {
      mu *= limits.continuation;
    }
    settled = __syncthreads_or(reweigh_share(p, mu, share)) == 0;
    if (!settled && iteration == limits.max_iterations) return {iteration, GncEnd::out_of_iterations};
  }
}

}  // namespace

// Without the launch bounds, the assembler spills registers to fit a fifth block on an SM.
__global__ void __launch_bounds__(block_threads, 4) gnc_whole_loop(const GncView* views, GncLimits limits) {
  // In registers the view's two dozen pointers would halve the occupancy.
  __shared__ GncView view;
  if (threadIdx.x == 0) view = views[blockIdx.x];
  __syncthreads();
  const GncOutcome outcome = run_gnc(view, limits);
  if (threadIdx.x == 0) *view.outcome = outcome;
}

cudaError_t launch_gnc_blocks(const GncView* views, int problems, GncLimits limits, cudaStream_t stream) {
  return launch(gnc_whole_loop, problems, stream, views, limits);
}

}  // namespace surefoot::cuda
