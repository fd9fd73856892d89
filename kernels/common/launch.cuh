#pragma once

#include <cuda_runtime.h>

#include "kernels/common/block_reduce.cuh"

namespace surefoot::cuda {

/// Keeps a parameter out of template deduction.
template <class T>
struct Exactly {
  using Type = T;
};

/// Unlike <<< >>>, this returns the launch's own error, not whatever the caller's code last left behind.
template <class... Parameters>
cudaError_t launch(void (*kernel)(Parameters...), dim3 blocks, cudaStream_t stream,
                   typename Exactly<Parameters>::Type... arguments) {
  void* pointers[] = {static_cast<void*>(&arguments)...};
  return cudaLaunchKernel(reinterpret_cast<const void*>(kernel), blocks, dim3(block_threads), pointers, 0,
                          stream);
}

}  // namespace surefoot::cuda
