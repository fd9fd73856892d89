#pragma once

#include "backend/paths.hpp"

namespace surefoot {

/// The hot paths in plain double-precision Eigen. It shares no arithmetic with the other backends, so
/// agreement with it means something.
BackendPaths make_reference_backend();

}  // namespace surefoot
