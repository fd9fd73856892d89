#include "runtime/device_memory.hpp"

#include "core/fail.hpp"
#include "runtime/cuda_loader.hpp"

namespace surefoot {

RawVectors on_host(const RawVectors& vectors, int device, std::vector<std::byte>& storage) {
  if (!vectors.on_device) return vectors;
  storage.resize(vectors.count * vectors.vector_bytes());
  try {
    load_cuda_module().fetch(device, vectors, storage.data());
  } catch (const NoDevice& absence) {
    fail("the points are said to be in device memory, but {}", absence.what());
  }
  return {storage.data(), vectors.count, vectors.vector_bytes(), vectors.is_double, false};
}

}  // namespace surefoot
