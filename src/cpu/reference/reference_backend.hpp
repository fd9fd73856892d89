#pragma once

#include "backend/paths.hpp"

namespace surefoot {

/// The hot paths in plain double-precision Eigen. It shares no arithmetic with the other backends, so it is
/// an independent check of them.
BackendPaths make_reference_backend();

}  // namespace surefoot
