#pragma once

#include "core/monitor.hpp"
#include "cuda/gnc/partial_sums.hpp"

namespace surefoot::cuda {

/// The same conjugate gradients as in one thread block, with cuSPARSE for the product and the preconditioner.
class SparseSolver {
 public:
  SparseSolver(Gpu& gpu, const GncView& view, int entries, const GncGrid& grid, PartialSums& sums);

  /// Solves the assembled system from the current x. Returns false if it does not converge.
  bool solve(double mu, int max_iterations, Monitor& monitor);

 private:
  void multiply();
  /// Preconditions `work` and leaves residual' work in a slot.
  void precondition(int slot);

  Gpu* gpu_;
  const GncView* view_;
  const GncGrid* grid_;
  PartialSums* sums_;
  Owned<cusparseSpMatDescr_t, cusparseDestroySpMat> matrix_;
  Owned<cusparseDnMatDescr_t, cusparseDestroyDnMat> direction_;
  Owned<cusparseDnMatDescr_t, cusparseDestroyDnMat> work_;
  void* product_workspace_ = nullptr;
  void* tridiagonal_workspace_ = nullptr;
};

}  // namespace surefoot::cuda
