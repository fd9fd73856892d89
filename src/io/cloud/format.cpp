#include "io/cloud/format.hpp"

#include <algorithm>
#include <array>

#include "io/decode.hpp"
#include "io/text_file.hpp"

namespace surefoot {
namespace {

struct FileSignature {
  std::string_view start;
  FileKind kind;
};

/// None is shorter than three bytes, because a file of raw floats could start with any two.
constexpr std::array<FileSignature, 11> file_signatures{{
    {"LASF", {FileContent::foreign_cloud, "a LAS or LAZ file; convert it to PLY or PCD first"}},
    {"ASTM-E57", {FileContent::foreign_cloud, "an E57 file; convert it to PLY or PCD first"}},
    {"\x93NUMPY", {FileContent::foreign, "a NumPy file; save the points with numpy.savetxt instead"}},
    {"#ROSBAG", {FileContent::foreign, "a ROS bag; export its clouds as PCD first"}},
    {"\x89MCAP", {FileContent::foreign, "an MCAP recording; export its clouds as PCD first"}},
    {"\x89PNG", {FileContent::foreign, "a PNG image, not a point cloud"}},
    {"\xFF\xD8\xFF", {FileContent::foreign, "a JPEG image, not a point cloud"}},
    {"\x1F\x8B\x08", {FileContent::foreign, "a gzip file; unpack it first"}},
    {"\xFD\x37zXZ", {FileContent::foreign, "an xz file; unpack it first"}},
    {"\x28\xB5\x2F\xFD", {FileContent::foreign, "a Zstandard file; unpack it first"}},
    {"PK\x03\x04", {FileContent::foreign, "a zip file or a spreadsheet; unpack it or save it as CSV first"}},
}};

bool is_graph_record(const TextFile& file) {
  const std::string tag = file.keyword(0);
  return tag.starts_with("VERTEX") || tag.starts_with("EDGE") || tag == "ODOMETRY";
}

FileContent identify_text(TextFile file) {
  if (!file.next_line()) return FileContent::other_text;
  if (file.field_count() == 1 && file.keyword(0) == "PLY") return FileContent::ply;
  // A table's title could start with any one of PCD's keywords, so require two of them.
  bool has_fields = false;
  do {
    const std::string word = file.keyword(0);
    if (has_fields && (word == "SIZE" || word == "TYPE" || word == "WIDTH" || word == "DATA"))
      return FileContent::pcd;
    has_fields = has_fields || word == "FIELDS" || word == "COLUMNS";
    if (file.is_title()) continue;
    if (is_graph_record(file)) return FileContent::pose_graph;
    if (file.is_number(0) && file.field_count() >= 3) return FileContent::table;
  } while (file.next_line());
  return FileContent::other_text;
}

}  // namespace

FileKind identify_file(std::string_view bytes) {
  for (const FileSignature& signature : file_signatures) {
    if (bytes.starts_with(signature.start)) return signature.kind;
  }
  const std::string text = decode_text(std::string(bytes.substr(0, identifying_bytes)));
  const std::size_t zero = text.find('\0');
  const FileContent content = identify_text(TextFile("", text.substr(0, zero)));
  const bool may_hold_binary = content == FileContent::pcd || content == FileContent::ply;
  return {zero == std::string::npos || may_hold_binary ? content : FileContent::other_binary};
}

std::string extension_of(const std::filesystem::path& path) { return upper_case(path.extension().string()); }

}  // namespace surefoot
