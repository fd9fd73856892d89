#include <bitset>
#include <optional>

#include "core/text.hpp"
#include "io/graph/spatial_records.hpp"
#include "io/timed_poses.hpp"
#include "math/se3.hpp"

namespace surefoot {
namespace {

Pose3d matrix_pose_at(TextFile& file) {
  Eigen::Matrix4d matrix = Eigen::Matrix4d::Identity();
  for (int k = 0; k < static_cast<int>(file.field_count()); ++k) matrix(k / 4, k % 4) = file.number(k);
  if (const char* fault = rigid_fault(matrix)) file.fail("the pose {}", fault);
  return Rigid{orthonormalized(matrix.topLeftCorner<3, 3>()), matrix.topRightCorner<3, 1>()}.isometry();
}

/// Where a line has its time, x, y, z, qx, qy, qz and qw.
using PoseColumns = std::array<std::size_t, 8>;
constexpr PoseColumns tum_columns{0, 1, 2, 3, 4, 5, 6, 7};

/// By how each name ends, and whether it starts as a quaternion's or an orientation's does. Any other line is
/// a title.
std::optional<PoseColumns> named_columns(const TextFile& file) {
  if (file.field_count() != tum_columns.size()) return {};
  PoseColumns columns{};
  std::bitset<8> seen;
  std::size_t scalar_at = 7;
  for (std::size_t k = 0; k < columns.size(); ++k) {
    const std::string name = file.keyword(k);
    const std::size_t axis = name.empty() ? std::string::npos : std::string_view("XYZW").find(name.back());
    const bool turns = axis == 3 || name.starts_with('Q') || name.starts_with('O') || name.starts_with('R');
    const std::size_t role = axis == std::string::npos ? 0 : 1 + axis + (turns ? 3 : 0);
    columns[role] = k;
    seen.set(role);
    if (axis == 3) scalar_at = k;
  }
  if (seen.all()) return columns;
  if (scalar_at != 7)
    file.fail("the header puts {} in column {}, but does not name all of: time x y z qx qy qz qw",
              printable(file.field(scalar_at)), scalar_at + 1);
  return {};
}

/// With `times`, the file must be TUM's.
std::vector<Pose3d> read_poses(TextFile file, std::vector<double>* times) {
  std::vector<Pose3d> poses;
  std::size_t columns = 0;
  PoseColumns order = tum_columns;
  while (file.next_line()) {
    if (poses.empty() && file.is_title()) {
      order = named_columns(file).value_or(order);
      continue;
    }
    if (poses.empty()) columns = file.field_count();
    if (file.field_count() != columns || (columns != 8 && columns != 12 && columns != 16)) {
      file.fail("the line has {}, but every line needs 12 (KITTI), 16, or 8 (TUM: time x y z qx qy qz qw)",
                counted(file.field_count(), "number"));
    }
    if (times != nullptr) {
      if (columns != 8) file.fail("the poses need time stamps: time x y z qx qy qz qw");
      if (!times->empty() && file.number(order[0]) < times->back())
        file.fail("the time stamp is earlier than the one before");
      if (!times->empty() && file.number(order[0]) == times->back()) continue;
      times->push_back(file.number(order[0]));
    }
    poses.push_back(columns == 8 ? quaternion_pose_in(file, std::span(order).last<7>())
                                 : matrix_pose_at(file));
  }
  if (poses.empty()) file.fail_at(0, "the file holds no poses");
  return poses;
}

}  // namespace

std::vector<Pose3d> read_trajectory(const std::filesystem::path& path) {
  return read_poses(TextFile(path), nullptr);
}

Trajectory read_timed_trajectory(const std::filesystem::path& path) {
  std::vector<double> times;
  std::vector<Pose3d> poses = read_poses(TextFile(path), &times);
  return {std::move(times), std::move(poses)};
}

}  // namespace surefoot
