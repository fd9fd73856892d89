#include "io/cloud/columns.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/limits.hpp"
#include "core/text.hpp"

namespace surefoot {
namespace {

using AxisNames = std::array<std::string_view, 3>;

/// The first spelling that a file has wins. ParaView numbers its axes; surveyors name them.
constexpr std::array<AxisNames, 16> point_spellings{{{"X", "Y", "Z"},
                                                     {"XM", "YM", "ZM"},
                                                     {"XCM", "YCM", "ZCM"},
                                                     {"XMM", "YMM", "ZMM"},
                                                     {"PX", "PY", "PZ"},
                                                     {"POSX", "POSY", "POSZ"},
                                                     {"XPOS", "YPOS", "ZPOS"},
                                                     {"POSITIONX", "POSITIONY", "POSITIONZ"},
                                                     {"POINTX", "POINTY", "POINTZ"},
                                                     {"COORDX", "COORDY", "COORDZ"},
                                                     {"XCOORD", "YCOORD", "ZCOORD"},
                                                     {"POINTS0", "POINTS1", "POINTS2"},
                                                     {"EASTING", "NORTHING", "ELEVATION"},
                                                     {"EASTING", "NORTHING", "HEIGHT"},
                                                     {"X", "Y", "ELEVATION"},
                                                     {"X", "Y", "HEIGHT"}}};
constexpr std::array<AxisNames, 3> normal_spellings{
    {{"NX", "NY", "NZ"}, {"NORMALX", "NORMALY", "NORMALZ"}, {"NORMALS0", "NORMALS1", "NORMALS2"}}};

std::optional<ColumnTriple> find_axes(std::span<const std::string> names,
                                      std::span<const AxisNames> spellings) {
  for (const AxisNames& spelling : spellings) {
    ColumnTriple found{};
    for (int axis = 0; axis < 3; ++axis)
      found[axis] = std::ranges::find(names, spelling[axis]) - names.begin();
    if (std::ranges::max(found) < names.size()) return found;
  }
  return std::nullopt;
}

Eigen::Vector3d vector_in_row(TextFile& file, const ColumnTriple& columns) {
  return {file.any_number(columns[0]), file.any_number(columns[1]), file.any_number(columns[2])};
}

}  // namespace

CloudColumns CloudColumns::moved_to(std::span<const std::size_t> positions) const {
  const auto moved = [&](const ColumnTriple& axes) {
    return ColumnTriple{positions[axes[0]], positions[axes[1]], positions[axes[2]]};
  };
  return {moved(point), normal ? std::optional(moved(*normal)) : std::nullopt};
}

std::string plain_column_name(std::string_view name) {
  std::string plain = upper_case(name.substr(0, name.find_first_of("[(", 1)));
  std::erase_if(plain, [](char c) { return (c < 'A' || c > 'Z') && (c < '0' || c > '9'); });
  return plain;
}

std::optional<CloudColumns> find_cloud_columns(std::span<const std::string> names) {
  const std::optional<ColumnTriple> point = find_axes(names, point_spellings);
  if (!point) return std::nullopt;
  return CloudColumns{*point, find_axes(names, normal_spellings)};
}

CloudColumns require_cloud_columns(std::span<const std::string> names, const TextFile& file,
                                   std::size_t line) {
  const std::optional<CloudColumns> columns = find_cloud_columns(names);
  if (!columns) {
    file.fail_at(line, fmt::format("the header should name x, y and z, but names '{}'",
                                   printable(fmt::format("{}", fmt::join(names, " ")))));
  }
  for (const std::size_t column : columns->point) {
    if (std::ranges::count(names, names[column]) > 1)
      file.fail_at(line, fmt::format("the header names {} twice", names[column]));
  }
  return *columns;
}

void check_point_count(const TextFile& file, std::uint64_t count) {
  if (count > limits::points) file.fail("{} points are more than the limit of {}", count, limits::points);
}

void reserve_text_rows(const TextFile& file, std::size_t count, const CloudColumns& columns,
                       PointCloud& cloud) {
  constexpr std::size_t min_row_bytes = std::string_view("0 0 0").size();
  if (count > file.bytes_left() / min_row_bytes) {
    file.fail("the header promises {}, but only {} follow; is the file truncated?", counted(count, "point"),
              counted(file.bytes_left(), "byte"));
  }
  cloud.points.reserve(count);
  if (columns.normal) cloud.normals.reserve(count);
}

void require_numbers(const TextFile& file, std::size_t count) {
  if (file.field_count() != count) {
    file.fail("the line has {}, but the header declares {}{}", counted(file.field_count(), "field"), count,
              file.field_count() < count ? "; is it truncated?" : "");
  }
  for (std::size_t k = 0; k < count; ++k) {
    if (!file.is_number(k))
      file.fail("field {} should be a number, but is '{}'", k + 1, printable(file.field(k)));
  }
}

void append_text_row(TextFile& file, const CloudColumns& columns, PointCloud& cloud) {
  cloud.points.push_back(vector_in_row(file, columns.point));
  if (columns.normal) cloud.normals.push_back(vector_in_row(file, *columns.normal));
}

}  // namespace surefoot
