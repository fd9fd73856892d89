#pragma once

#include "backend/device_module.hpp"

namespace surefoot {

/// Loads the CUDA module, which then stays loaded. Throws NoDevice if there is no driver, no module, or a
/// CUDA library that it needs is missing.
const DeviceModule& load_cuda_module();

}  // namespace surefoot
