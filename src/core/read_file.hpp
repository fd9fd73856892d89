#pragma once

#include <filesystem>
#include <string>

namespace surefoot {

/// A file's bytes; pipes work too. Throws Error if it is missing, a folder, empty, or over `max_bytes`.
std::string read_file(const std::filesystem::path& path, std::size_t max_bytes);

}  // namespace surefoot
