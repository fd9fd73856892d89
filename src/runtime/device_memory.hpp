#pragma once

#include <vector>

#include "core/raw_views.hpp"

namespace surefoot {

/// The same vectors in host memory: themselves, or a copy in `storage` if they are on the GPU `device`.
RawVectors on_host(const RawVectors& vectors, int device, std::vector<std::byte>& storage);

}  // namespace surefoot
