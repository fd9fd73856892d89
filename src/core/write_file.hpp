#pragma once

#include <filesystem>
#include <string_view>

namespace surefoot {

/// Writes to a temporary name beside `path` and renames it, so that a failure or a kill leaves any old file
/// whole. Links are followed and permissions kept. Devices and pipes are written directly. Throws Error.
void write_file(const std::filesystem::path& path, std::string_view bytes);

}  // namespace surefoot
