#pragma once

#include "backend/paths.hpp"

namespace surefoot {

BackendPaths make_cpu_backend();

}  // namespace surefoot
