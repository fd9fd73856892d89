#include <algorithm>
#include <array>
#include <fstream>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/read_file.hpp"
#include "io/cloud/format.hpp"
#include "io/cloud/readers.hpp"
#include "surefoot/point_cloud_io.hpp"

namespace surefoot {
namespace {

/// Position, normal, colour and a few more; the widest raw dumps in use have twelve.
constexpr int max_bin_floats = 16;

bool has_cloud_extension(const std::filesystem::path& path) {
  constexpr std::array<std::string_view, 8> extensions{".PCD", ".PLY", ".BIN", ".XYZ",
                                                       ".CSV", ".PTS", ".3D",  ".ASC"};
  return std::ranges::find(extensions, extension_of(path)) != extensions.end();
}

}  // namespace

PointCloud read_point_cloud(const std::filesystem::path& path, const ReadCloudOptions& options) {
  if (options.bin_floats != 0 && (options.bin_floats < 3 || options.bin_floats > max_bin_floats)) {
    fail(
        "--bin-floats (ReadCloudOptions::bin_floats) must lie between 3 and {}, or be 0 to detect it, not {}",
        max_bin_floats, options.bin_floats);
  }
  const std::string name = path.string();
  const std::string extension = extension_of(path);
  std::string bytes = read_file(path, limits::cloud_file_bytes);
  const auto [content, description] = identify_file(bytes);
  if (!description.empty()) fail("{}: this is {}", name, description);
  if (content == FileContent::pose_graph) fail("{}: this is a pose graph, not a point cloud", name);
  if (content == FileContent::pcd) return read_pcd(name, std::move(bytes));
  if (content == FileContent::ply) return read_ply(name, std::move(bytes));
  if (content == FileContent::table) return read_point_table(name, std::move(bytes));

  // A few floats need not hold a zero byte, so a .bin file may have passed for text.
  const bool binary = content == FileContent::other_binary;
  if (extension == ".BIN" || (binary && options.bin_floats != 0))
    return read_raw_floats(name, bytes, options.bin_floats);
  if (binary) {
    fail(
        "{}: this is a binary file without a PCD or PLY header; if it holds raw floats, pass --bin-floats "
        "(ReadCloudOptions::bin_floats)",
        name);
  }
  if (extension == ".PCD") return read_pcd(name, std::move(bytes));
  if (extension == ".PLY") return read_ply(name, std::move(bytes));
  return read_point_table(name, std::move(bytes));
}

bool is_point_cloud_file(const std::filesystem::path& path) {
  std::error_code unknown;
  if (!std::filesystem::is_regular_file(path, unknown)) return has_cloud_extension(path);
  std::string start(identifying_bytes, '\0');
  start.resize(std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start)).gcount());
  const FileContent content = identify_file(start).content;
  if (content == FileContent::pose_graph) return false;
  return content == FileContent::pcd || content == FileContent::ply || content == FileContent::table ||
         content == FileContent::foreign_cloud || has_cloud_extension(path);
}

}  // namespace surefoot
