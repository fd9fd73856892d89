#pragma once

#include <vector>

#include "backend/device_errors.hpp"
#include "backend/paths.hpp"
#include "surefoot/diagnostics.hpp"

// The boundary between the library and its CUDA module. The two are built together and share C++ types, so
// the module's file name carries the full version.

namespace surefoot {

/// These throw NoDevice or DeviceError.
struct DeviceModule {
  std::vector<Device> (*list_devices)();
  BackendPaths (*make_backend)(int device);
  /// Packs vectors from a device into host memory. Throws Error if they are not on that device.
  void (*fetch)(int device, const RawVectors& vectors, std::byte* packed);
};

}  // namespace surefoot

/// The module's one exported symbol.
extern "C" SUREFOOT_API const surefoot::DeviceModule* surefoot_cuda_module();
