#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "core/fail.hpp"
#include "core/write_file.hpp"
#include "io/cloud/format.hpp"
#include "surefoot/point_cloud_io.hpp"

namespace surefoot {
namespace {

/// Rounding may move a point by this share of the distance to its neighbours...
constexpr double rounding_per_spacing = 1e-2;
/// ...and by this share of the cloud's size, because a few survey marks are far more exact than their
/// spacing.
constexpr double rounding_per_extent = 1e-5;

/// Of at least one value. It reorders them.
double interquartile_range(std::vector<double>& values) {
  const auto low = values.begin() + std::ssize(values) / 4;
  const auto high = values.begin() + 3 * std::ssize(values) / 4;
  std::ranges::nth_element(values, high);
  std::nth_element(values.begin(), low, high);
  return *high - *low;
}

/// The extent leaves out missing returns and stray points, which would make a distant cloud seem huge.
bool floats_hold(const std::vector<Eigen::Vector3d>& points) {
  double rounding = 0;
  double extent = 0;
  std::vector<double> values;
  for (int axis = 0; axis < 3; ++axis) {
    values.clear();
    for (const Eigen::Vector3d& point : points) {
      if (!point.allFinite() || point.isZero(0)) continue;
      values.push_back(point[axis]);
      rounding = std::max(rounding, std::abs(point[axis] - static_cast<float>(point[axis])));
    }
    if (values.empty()) return true;
    extent = std::max(extent, interquartile_range(values));
  }
  const double spacing = extent / std::sqrt(values.size());  // Scans sample surfaces.
  return rounding <= std::min(rounding_per_spacing * spacing, rounding_per_extent * extent);
}

std::string pcd_header_text(const PointCloud& cloud, bool as_floats) {
  const bool has_normals = !cloud.normals.empty();
  const auto for_each_field = [&](std::string_view entry) {
    return fmt::format(fmt::runtime(has_normals ? "{0} {0} {0} {0} {0} {0}" : "{0} {0} {0}"), entry);
  };
  return fmt::format(
      "# .PCD v0.7 - Point Cloud Data file format\nVERSION 0.7\nFIELDS x y z{0}\nSIZE {1}\nTYPE {2}\nCOUNT "
      "{3}\n"
      "WIDTH {4}\nHEIGHT 1\nVIEWPOINT 0 0 0 1 0 0 0\nPOINTS {4}\nDATA binary\n",
      has_normals ? " normal_x normal_y normal_z" : "", for_each_field(as_floats ? "4" : "8"),
      for_each_field("F"), for_each_field("1"), cloud.points.size());
}

std::string ply_header_text(const PointCloud& cloud, bool as_floats) {
  const auto vector = [&](std::string_view prefix) {
    return fmt::format("property {0} {1}x\nproperty {0} {1}y\nproperty {0} {1}z\n",
                       as_floats ? "float" : "double", prefix);
  };
  return fmt::format("ply\nformat binary_little_endian 1.0\nelement vertex {}\n{}{}end_header\n",
                     cloud.points.size(), vector(""), cloud.normals.empty() ? "" : vector("n"));
}

template <class Value>
void append_point_records(const PointCloud& cloud, std::string& bytes) {
  const auto append = [&](const Eigen::Vector3d& vector) {
    for (const double value : vector) {
      auto stored = std::bit_cast<std::array<char, sizeof(Value)>>(static_cast<Value>(value));
      if constexpr (std::endian::native != std::endian::little) std::ranges::reverse(stored);
      bytes.append(stored.data(), stored.size());
    }
  };
  bytes.reserve(bytes.size() + 3 * sizeof(Value) * (cloud.points.size() + cloud.normals.size()));
  for (std::size_t k = 0; k < cloud.points.size(); ++k) {
    append(cloud.points[k]);
    if (!cloud.normals.empty()) append(cloud.normals[k]);
  }
}

}  // namespace

void write_point_cloud(const std::filesystem::path& path, const PointCloud& cloud) {
  const std::string extension = extension_of(path);
  if (extension != ".PCD" && extension != ".PLY")
    fail("{}: the name should end in .pcd or .ply, which chooses the format", path.string());
  if (!cloud.normals.empty() && cloud.normals.size() != cloud.points.size()) {
    fail("{}: PointCloud::normals should be empty or have {} entries, not {}", path.string(),
         cloud.points.size(), cloud.normals.size());
  }
  const bool as_floats = floats_hold(cloud.points);
  std::string bytes =
      extension == ".PCD" ? pcd_header_text(cloud, as_floats) : ply_header_text(cloud, as_floats);
  if (as_floats) {
    append_point_records<float>(cloud, bytes);
  } else {
    append_point_records<double>(cloud, bytes);
  }
  write_file(path, bytes);
}

}  // namespace surefoot
