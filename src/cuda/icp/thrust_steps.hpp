#pragma once

#include <cuda_runtime_api.h>

#include <cstddef>
#include <cstdint>
#include <functional>

// Thrust's algorithms, queued on a stream without waiting. They throw DeviceError.

namespace surefoot::cuda {

struct ThrustResources {
  cudaStream_t stream;
  /// Each algorithm asks once for its temporary memory.
  std::function<std::byte*(std::size_t)> workspace;
};

void stable_sort_by_key(const ThrustResources& resources, std::uint64_t* keys, int* values, int count);
void inclusive_sum(const ThrustResources& resources, std::uint64_t* values, int count);

}  // namespace surefoot::cuda
