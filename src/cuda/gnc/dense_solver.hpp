#pragma once

#include "cuda/gpu.hpp"
#include "kernels/gnc/kernels.hpp"

namespace surefoot::cuda {

/// cuSOLVER's dense Cholesky factorisation, for the systems on which conjugate gradients fail.
class DenseSolver {
 public:
  /// Takes over the Gpu's workspace. Throws DeviceError if the matrix does not fit.
  DenseSolver(Gpu& gpu, const GncView& view, const GncGrid& grid);

  /// Overwrites x with the solution of the assembled system.
  void solve();

 private:
  Gpu* gpu_;
  const GncView* view_;
  const GncGrid* grid_;
  int workspace_doubles_ = 0;
  double* matrix_ = nullptr;
  double* workspace_ = nullptr;
  int* info_ = nullptr;  ///< Of the factorisation, then of the solve.
};

}  // namespace surefoot::cuda
