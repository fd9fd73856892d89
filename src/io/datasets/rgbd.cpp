// 7-Scenes and TUM RGB-D folders.

#include <optional>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "io/datasets/folders.hpp"
#include "io/datasets/kitti_calibration.hpp"
#include "io/timed_poses.hpp"
#include "surefoot/point_cloud_io.hpp"

namespace surefoot {
namespace {

/// A 3 x 3 matrix in camera-intrinsics.txt, where there is one.
Camera intrinsics_in(const std::filesystem::path& folder, const Camera& usual) {
  const std::filesystem::path path = find_calibration(folder, "camera-intrinsics.txt");
  if (path.empty()) return usual;
  TextFile file(path);
  std::vector<double> k;
  while (file.next_line()) {
    if (k.empty() && file.is_title()) continue;
    for (std::size_t field = 0; field < file.field_count(); ++field) k.push_back(file.number(field));
  }
  if (k.size() != 9 || !(k[0] >= 1 && k[4] >= 1 && k[6] == 0 && k[7] == 0 && k[8] == 1))
    file.fail_at(0, "the intrinsics are three rows: fx 0 cx, 0 fy cy, 0 0 1");
  return {k[0], k[4], k[2], k[5]};
}

SequenceFrame rgbd_frame(std::uint64_t number, const std::filesystem::path& image,
                         const std::filesystem::path& depth, const DepthCamera& camera,
                         const SensorState& state) {
  return {number, state.T_world_sensor,
          [=] { return Keyframe{read_depth_cloud(depth, camera), read_image(image), state}; }};
}

using TimedFiles = std::vector<std::pair<double, std::filesystem::path>>;

TimedFiles read_file_list(const std::filesystem::path& path) {
  TimedFiles files;
  for (TextFile file(path); file.next_line();) {
    if (files.empty() && !file.is_number(0)) continue;
    if (file.field_count() != 2) file.fail("a line is a time stamp and a file name");
    files.emplace_back(file.number(0), path.parent_path() / file.field(1));
  }
  return files;
}

}  // namespace

Sequence read_seven_scenes(const std::filesystem::path& folder) {
  constexpr Camera kinect{585, 585, 320, 240};
  const DepthCamera depth{intrinsics_in(folder, kinect), 0.001};
  Sequence sequence;
  sequence.rig.camera = depth.camera;
  // 7-Scenes has no colour calibration, and its colour is not registered; this is the approximation in common
  // use. Other data in this layout have other intrinsics, and are registered.
  if (depth.camera.fx == kinect.fx && depth.camera.fy == kinect.fy) {
    sequence.rig.camera = {525, 525, 320, 240};
    sequence.rig.T_camera_sensor =
        Rigid{exp_so3({0.00816, -0.00789, -0.00271}), {-0.02556, 0.0001, 0.00203}}.isometry();
  }
  const NumberedFiles images = numbered_files(folder, "frame-", {".color.png", ".color.jpg", ".color.jpeg"});
  const NumberedFiles poses = numbered_files(folder, "frame-", {".pose.txt"});
  const NumberedFiles depths = numbered_files(folder, "frame-", {".depth.png"});
  sequence.has_odometry = !poses.empty();
  std::vector<std::uint64_t> incomplete;
  for (const auto& [frame, path] : depths) {
    if (!images.contains(frame) || (sequence.has_odometry && !poses.contains(frame))) {
      incomplete.push_back(frame);
      continue;
    }
    try {
      const Pose3d pose = sequence.has_odometry ? read_pose(poses.at(frame)) : Pose3d::Identity();
      sequence.frames.push_back(rgbd_frame(frame, images.at(frame), path, depth, {pose}));
    } catch (const Error& error) {
      // Where its tracking was lost, data in this layout has a pose of infinities.
      sequence.warnings.push_back(fmt::format("Skipped frame {}: {}.", frame, error.what()));
    }
  }
  if (!incomplete.empty())
    sequence.warnings.push_back(
        fmt::format("Skipped frames without an image or a pose: {}.", listed(incomplete)));
  return sequence;
}

Sequence read_tum_rgbd(const std::filesystem::path& folder) {
  // Depth is registered to colour, and the publishers advise these intrinsics for all their cameras.
  const DepthCamera depth{intrinsics_in(folder, {525, 525, 319.5, 239.5}), 1.0 / 5000};
  constexpr double max_delay = 0.02;
  Sequence sequence;
  sequence.rig.camera = depth.camera;
  std::optional<Trajectory> route;
  if (is_there(folder / "groundtruth.txt")) route = read_timed_trajectory(folder / "groundtruth.txt");
  sequence.has_odometry = route.has_value();
  const TimedFiles images = read_file_list(folder / "rgb.txt");
  TimedFiles depths = read_file_list(folder / "depth.txt");
  std::ranges::sort(depths);
  for (std::size_t frame = 0; frame < images.size() && !depths.empty(); ++frame) {
    const double time = images[frame].first;
    auto nearest = std::ranges::lower_bound(depths, time, {}, &TimedFiles::value_type::first);
    if (nearest == depths.end() ||
        (nearest != depths.begin() && time - nearest[-1].first < nearest->first - time))
      --nearest;
    if (std::abs(nearest->first - time) > max_delay || (route && !route->covers(nearest->first))) continue;
    SensorState state = route ? route->at(nearest->first) : SensorState{};
    state.image_delay = time - nearest->first;
    sequence.frames.push_back(rgbd_frame(frame, images[frame].second, nearest->second, depth, state));
  }
  if (const std::size_t lone = images.size() - sequence.frames.size(); lone > 0)
    sequence.warnings.push_back(
        fmt::format("Skipped {} with no depth image or no pose at that time.", counted(lone, "frame")));
  return sequence;
}

}  // namespace surefoot
