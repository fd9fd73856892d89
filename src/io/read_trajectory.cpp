#include "core/se3.hpp"
#include "core/text.hpp"
#include "io/spatial_records.hpp"
#include "io/timed_poses.hpp"

namespace surefoot {
namespace {

Pose3d matrix_pose_at(TextFile& file) {
  Eigen::Matrix4d matrix = Eigen::Matrix4d::Identity();
  for (int k = 0; k < static_cast<int>(file.field_count()); ++k) matrix(k / 4, k % 4) = file.number(k);
  if (const char* fault = rigid_fault(matrix)) file.fail("the pose {}", fault);
  return Rigid{orthonormalized(matrix.topLeftCorner<3, 3>()), matrix.topRightCorner<3, 1>()}.isometry();
}

/// A header that names the columns otherwise than TUM does would be misread in silence.
void check_tum_header(const TextFile& file) {
  if (file.field_count() != 8) return;
  for (std::size_t k = 1; k < 7; ++k) {
    if (file.keyword(k).ends_with('W'))
      file.fail("the header puts {} in column {}, but a TUM line is: time x y z qx qy qz qw",
                printable(file.field(k)), k + 1);
  }
}

/// With `times`, the file must be TUM's.
std::vector<Pose3d> read_poses(TextFile file, std::vector<double>* times) {
  std::vector<Pose3d> poses;
  std::size_t columns = 0;
  while (file.next_line()) {
    if (poses.empty() && file.is_title()) {
      check_tum_header(file);
      continue;
    }
    if (poses.empty()) columns = file.field_count();
    if (file.field_count() != columns || (columns != 8 && columns != 12 && columns != 16)) {
      file.fail("the line has {}, but every line needs 12 (KITTI), 16, or 8 (TUM: time x y z qx qy qz qw)",
                counted(file.field_count(), "number"));
    }
    if (times != nullptr) {
      if (columns != 8) file.fail("the poses need time stamps: time x y z qx qy qz qw");
      if (!times->empty() && file.number(0) < times->back())
        file.fail("the time stamp is earlier than the one before");
      if (!times->empty() && file.number(0) == times->back()) continue;
      times->push_back(file.number(0));
    }
    poses.push_back(columns == 8 ? quaternion_pose_at(file, 1) : matrix_pose_at(file));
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
