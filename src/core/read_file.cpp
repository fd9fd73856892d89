#include "core/read_file.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "core/fail.hpp"

namespace surefoot {

std::string read_file(const std::filesystem::path& path, std::size_t max_bytes) {
  std::error_code unknown;
  if (std::filesystem::is_directory(path, unknown)) fail("{}: this is a folder, not a file", path.string());
  const auto close = [](std::FILE* file) { std::fclose(file); };
  const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "rbe"), close);
  if (!file) fail("{}: cannot open: {}", path.string(), std::generic_category().message(errno));

  const std::uintmax_t size = std::filesystem::file_size(path, unknown);
  std::string bytes;
  std::size_t filled = 0;
  for (std::size_t expected = unknown ? 0 : size;; expected = filled) {
    if (expected > max_bytes)
      fail("{}: the file is larger than the limit of {} bytes", path.string(), max_bytes);
    // Only a pipe or a growing file goes round again.
    bytes.resize(expected + (filled == 0 ? 1 << 12 : 1 << 20));
    filled += std::fread(bytes.data() + filled, 1, bytes.size() - filled, file.get());
    if (filled < bytes.size()) break;
  }
  if (std::ferror(file.get()) != 0)
    fail("{}: cannot read: {}", path.string(), std::generic_category().message(errno));
  if (filled == 0) fail("{}: the file is empty", path.string());
  bytes.resize(filled);
  return bytes;
}

}  // namespace surefoot
