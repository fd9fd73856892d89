#include "cuda/gnc/sparse_solver.hpp"

#include <algorithm>

#include "kernels/gnc/math.hpp"

namespace surefoot::cuda {
namespace {

/// The one CSR algorithm that cuSPARSE documents as giving the same bits on every run.
constexpr cusparseSpMMAlg_t product_algorithm = CUSPARSE_SPMM_CSR_ALG3;
constexpr cusparseOperation_t as_is = CUSPARSE_OPERATION_NON_TRANSPOSE;
constexpr double one = 1;
constexpr double zero = 0;
/// Reading the error back stalls the device, so it is read once in this many iterations.
constexpr int iterations_per_test = 8;
/// Slots 0 and 1 take turns to hold the error and the previous error.
constexpr int curvature_slot = 2;

}  // namespace

SparseSolver::SparseSolver(Gpu& gpu, const GncView& view, int entries, const GncGrid& grid, PartialSums& sums)
    : gpu_(&gpu), view_(&view), grid_(&grid), sums_(&sums) {
  const int rows = view.rows;
  acquire(matrix_, "describing a matrix", cusparseCreateCsr, rows, rows, entries,
          const_cast<int*>(view.row_start), const_cast<int*>(view.columns), view.entries, CUSPARSE_INDEX_32I,
          CUSPARSE_INDEX_32I, CUSPARSE_INDEX_BASE_ZERO, CUDA_R_64F);
  acquire(direction_, "describing a vector", cusparseCreateDnMat, rows, view.dimension, rows, view.direction,
          CUDA_R_64F, CUSPARSE_ORDER_COL);
  acquire(work_, "describing a vector", cusparseCreateDnMat, rows, view.dimension, rows, view.work,
          CUDA_R_64F, CUSPARSE_ORDER_COL);

  std::size_t product_bytes = 0;
  std::size_t tridiagonal_bytes = 0;
  check(cusparseSpMM_bufferSize(gpu.sparse(), as_is, as_is, &one, matrix_.get(), direction_.get(), &zero,
                                work_.get(), CUDA_R_64F, product_algorithm, &product_bytes),
        "sizing a product");
  check(cusparseDgtsv2_nopivot_bufferSizeExt(gpu.sparse(), rows, view.dimension, view.lower, view.diagonal,
                                             view.upper, view.work, rows, &tridiagonal_bytes),
        "sizing a tridiagonal solve");
  const auto carve = [&](Carver carver) {
    product_workspace_ = carver.take<std::byte>(product_bytes);
    tridiagonal_workspace_ = carver.take<std::byte>(tridiagonal_bytes);
    return carver.used();
  };
  carve(Carver(gpu.workspace.reserve(carve(Carver()))));
}

void SparseSolver::multiply() {
  check(cusparseSpMM(gpu_->sparse(), as_is, as_is, &one, matrix_.get(), direction_.get(), &zero, work_.get(),
                     CUDA_R_64F, product_algorithm, product_workspace_),
        "multiplying");
  check(grid_->dot(view_->direction, view_->work, sums_->slot(curvature_slot)), "launching a dot product");
}

// The tridiagonal part of a grounded Laplacian is diagonally dominant, so it needs no pivoting.
void SparseSolver::precondition(int slot) {
  const GncView& p = *view_;
  check(cusparseDgtsv2_nopivot(gpu_->sparse(), p.rows, p.dimension, p.lower, p.diagonal, p.upper, p.work,
                               p.rows, tridiagonal_workspace_),
        "solving a tridiagonal system");
  check(grid_->dot(p.residual, p.work, sums_->slot(slot)), "launching a dot product");
}

bool SparseSolver::solve(double mu, int max_iterations, Monitor& monitor) {
  check(grid_->measure_residual(sums_->slot(0)), "launching a residual");
  precondition(0);
  double error = sums_->total(0);
  const double tolerance = pcg_tolerance(view_->threshold, mu, error);
  for (int iteration = 0; error > tolerance && iteration < max_iterations;) {
    monitor.poll();
    for (const int end = std::min(iteration + iterations_per_test, max_iterations); iteration < end;
         ++iteration) {
      const int now = iteration % 2;
      check(grid_->update_direction(sums_->slot(now), iteration == 0 ? nullptr : sums_->slot(1 - now)),
            "launching a direction update");
      multiply();
      check(grid_->advance(sums_->slot(now), sums_->slot(curvature_slot)), "launching a step");
      precondition(1 - now);
    }
    error = sums_->total(iteration % 2);
  }
  return error >= 0 && error <= tolerance;
}

}  // namespace surefoot::cuda
