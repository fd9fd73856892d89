#include <lzf.h>

#include <utility>

#include "core/text.hpp"
#include "io/cloud/pcd_header.hpp"
#include "io/cloud/readers.hpp"

namespace surefoot {
namespace {

/// LZF's longest back-reference turns 3 bytes into 264.
constexpr std::size_t max_lzf_expansion = 88;

PointCloud read_ascii_pcd(TextFile file) {
  const PcdHeader header = read_pcd_header(file);
  std::vector<std::size_t> first_value;
  first_value.reserve(header.fields.size());
  std::size_t values = 0;
  for (const PcdField& field : header.fields)
    first_value.push_back(std::exchange(values, values + field.count));
  const CloudColumns columns = header.columns.moved_to(first_value);

  PointCloud cloud;
  reserve_text_rows(file, header.points, columns, cloud);
  while (file.next_line()) {
    if (cloud.points.size() == header.points)
      file.fail("the header promises {}, but more follow", counted(header.points, "point"));
    require_numbers(file, values);
    append_text_row(file, columns, cloud);
  }
  if (cloud.points.size() < header.points) {
    file.fail("the file ends after {} of {}; is it truncated?", cloud.points.size(),
              counted(header.points, "point"));
  }
  return cloud;
}

std::size_t pcd_field_bytes(const PcdField& field, bool with_padding) {
  return field.is_padding && !with_padding ? 0 : field.type.bytes * field.count;
}

std::size_t pcd_point_bytes(const PcdHeader& header, bool with_padding) {
  std::size_t bytes = 0;
  for (const PcdField& field : header.fields) bytes += pcd_field_bytes(field, with_padding);
  return bytes;
}

PointCloud read_binary_pcd(const TextFile& file, const PcdHeader& header, std::string_view data) {
  const std::size_t stride = pcd_point_bytes(header, true);
  require_records(file, data, header.points, stride, "point");
  require_padding(file, data.substr(header.points * stride));
  std::vector<StoredField> fields;
  std::size_t offset = 0;
  for (const PcdField& field : header.fields) {
    fields.push_back({field.type, offset, stride});
    offset += pcd_field_bytes(field, true);
  }
  return load_points(data, header.points, fields, header.columns, std::endian::little);
}

/// The data is its packed and unpacked sizes, then an LZF stream that holds one whole field after another.
PointCloud read_compressed_pcd(const TextFile& file, const PcdHeader& header, std::string_view data) {
  if (header.points == 0) return {};
  constexpr StoredType size_type{'U', 4};
  const auto take_size = [&] {
    if (data.size() < size_type.bytes) file.fail("the compressed data is missing; is the file truncated?");
    const double size = load_value(&data.front(), size_type, std::endian::little);
    data.remove_prefix(size_type.bytes);
    return static_cast<std::size_t>(size);
  };
  const std::size_t packed = take_size();
  const std::size_t unpacked = take_size();
  if (packed > data.size())
    file.fail("only {} of {} compressed bytes follow; is the file truncated?", data.size(), packed);
  // PCL leaves padding fields out of the stream; other writers keep them.
  const bool with_padding = unpacked == header.points * pcd_point_bytes(header, true);
  if (unpacked != header.points * pcd_point_bytes(header, with_padding) ||
      unpacked > packed * max_lzf_expansion) {
    file.fail("the header promises {}, which the compressed data does not hold",
              counted(header.points, "point"));
  }
  std::string values(unpacked, '\0');
  if (lzf_decompress(data.data(), packed, values.data(), unpacked) != unpacked)
    file.fail("the compressed data is damaged");

  std::vector<StoredField> fields;
  std::size_t offset = 0;
  for (const PcdField& field : header.fields) {
    fields.push_back({field.type, offset, field.type.bytes});
    offset += header.points * pcd_field_bytes(field, with_padding);
  }
  return load_points(values, header.points, fields, header.columns, std::endian::little);
}

}  // namespace

PointCloud read_pcd(const std::string& name, std::string bytes) {
  const std::size_t length = header_length(bytes, "DATA");
  TextFile file(name, bytes.substr(0, length));
  const PcdHeader header = read_pcd_header(file);
  if (header.encoding == PcdEncoding::ascii) return read_ascii_pcd(TextFile(name, std::move(bytes)));
  const std::string_view data = std::string_view(bytes).substr(std::min(length, bytes.size()));
  return header.encoding == PcdEncoding::binary ? read_binary_pcd(file, header, data)
                                                : read_compressed_pcd(file, header, data);
}

}  // namespace surefoot
