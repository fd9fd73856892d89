#include "cuda/gnc/dense_solver.hpp"

#include <array>
#include <string>

#include "backend/device_module.hpp"

namespace surefoot::cuda {
namespace {

constexpr cublasFillMode_t triangle = CUBLAS_FILL_MODE_LOWER;
/// This interface of cuSOLVER counts a matrix's elements in an int.
constexpr int max_dense_rows = 46340;

}  // namespace

DenseSolver::DenseSolver(Gpu& gpu, const GncView& view, const GncGrid& grid)
    : gpu_(&gpu), view_(&view), grid_(&grid) {
  const auto carve = [&](Carver carver) {
    matrix_ = carver.take<double>(static_cast<std::size_t>(view.rows) * view.rows);
    workspace_ = carver.take<double>(workspace_doubles_);
    info_ = carver.take<int>(2);
    return carver.used();
  };
  const auto reserve = [&] {
    const std::size_t bytes = carve(Carver());
    if (view.rows > max_dense_rows || Gpu::room_for(gpu.workspace, bytes) < bytes) {
      throw DeviceError("conjugate gradients failed on a graph with " + std::to_string(view.rows) +
                        " unknowns, and the device has too little memory to factor it");
    }
    carve(Carver(gpu.workspace.reserve(bytes)));
  };
  // The size query needs the matrix's address. Reserving the workspace may then reallocate the matrix.
  reserve();
  check(
      cusolverDnDpotrf_bufferSize(gpu.solver(), triangle, view.rows, matrix_, view.rows, &workspace_doubles_),
      "sizing a factorisation");
  reserve();
}

void DenseSolver::solve() {
  const int rows = view_->rows;
  gpu_->zero(matrix_, sizeof(double) * rows * rows);
  check(grid_->scatter(matrix_), "filling a dense matrix");
  check(
      cusolverDnDpotrf(gpu_->solver(), triangle, rows, matrix_, rows, workspace_, workspace_doubles_, info_),
      "factoring");
  check(cusolverDnDpotrs(gpu_->solver(), triangle, rows, view_->dimension, matrix_, rows, view_->x, rows,
                         info_ + 1),
        "solving");
  std::array<int, 2> info{};
  gpu_->download(info.data(), info_, sizeof(info));
  gpu_->wait();
  if (info[0] != 0 || info[1] != 0) {
    throw DeviceError("cuSOLVER could not factor a system whose weights differ too much (info " +
                      std::to_string(info[0]) + ", " + std::to_string(info[1]) + ")");
  }
}

}  // namespace surefoot::cuda
