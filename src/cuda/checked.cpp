#include "cuda/checked.hpp"

#include <string>

#include "backend/device_module.hpp"

namespace surefoot::cuda {
namespace {

[[noreturn]] void report(const char* library, const char* what, const std::string& cause) {
  cudaGetLastError();  // It is reported here, so the caller's own CUDA code must not find it too.
  throw DeviceError(std::string(library) + " error while " + what + ": " + cause);
}

}  // namespace

void check(cudaError_t status, const char* what) {
  if (status != cudaSuccess) report("CUDA", what, cudaGetErrorString(status));
}

void check(cusparseStatus_t status, const char* what) {
  if (status != CUSPARSE_STATUS_SUCCESS) report("cuSPARSE", what, cusparseGetErrorString(status));
}

void check(cusolverStatus_t status, const char* what) {
  if (status != CUSOLVER_STATUS_SUCCESS) report("cuSOLVER", what, "status " + std::to_string(status));
}

}  // namespace surefoot::cuda
