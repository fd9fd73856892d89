#pragma once

#include "surefoot/loop_closure_io.hpp"

namespace surefoot {

/// As read_places(), for bytes that have been read already.
Places parse_places(const std::filesystem::path& path, std::string bytes);

}  // namespace surefoot
