#include <charconv>
#include <chrono>
#include <numbers>
#include <optional>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "io/datasets/folders.hpp"
#include "io/datasets/kitti_calibration.hpp"
#include "surefoot/point_cloud_io.hpp"

namespace surefoot {
namespace {

/// "2011-09-26 13:10:51.158069617", in seconds since 1970. A double holds that to a microsecond.
double time_stamp_on_line(const TextFile& file) {
  std::string_view text = file.raw_line();
  std::array<long long, 7> parts{};
  std::ptrdiff_t digits = 0;
  for (long long& part : parts) {
    text.remove_prefix(std::min(text.find_first_of("0123456789"), text.size()));
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), part);
    if (error != std::errc() || (&part != &parts.back() && part > 9999))
      file.fail("a time stamp looks like 2011-09-26 13:10:51.158069617");
    digits = end - text.data();
    text.remove_prefix(digits);
  }
  const std::chrono::sys_days date =
      std::chrono::year(static_cast<int>(parts[0])) / static_cast<int>(parts[1]) / static_cast<int>(parts[2]);
  return static_cast<double>(date.time_since_epoch().count() * 86400LL + parts[3] * 3600 + parts[4] * 60 +
                             parts[5]) +
         static_cast<double>(parts[6]) * std::pow(10.0, static_cast<double>(-digits));
}

/// Line k belongs to frame k.
class TimeStamps {
 public:
  explicit TimeStamps(const std::filesystem::path& sensor) : path_(sensor / "timestamps.txt") {
    for (TextFile file(path_); file.next_line();) times_.push_back(time_stamp_on_line(file));
  }

  [[nodiscard]] double operator[](std::uint64_t frame) const {
    if (frame >= times_.size())
      fail("{}: there are {}, but frame {} exists", path_.string(), counted(times_.size(), "time stamp"),
           frame);
    return times_[frame];
  }

 private:
  std::filesystem::path path_;
  std::vector<double> times_;
};

/// The OXTS records as poses of the LiDAR, in Mercator's projection about the first.
Trajectory read_oxts(const std::filesystem::path& oxts, const NumberedFiles& records,
                     const Rigid& T_imu_lidar) {
  constexpr double earth_radius = 6378137;
  constexpr double degree = std::numbers::pi / 180;
  const TimeStamps stamps(oxts);
  std::vector<double> times;
  std::vector<Pose3d> poses;
  double scale = 0;
  Vec3 origin = Vec3::Zero();
  for (const auto& [frame, path] : records) {
    TextFile file(path);
    while (file.next_line() && file.is_title()) continue;
    if (file.field_count() < 6)
      file.fail("a record starts with latitude, longitude, altitude, roll, pitch and yaw");
    const double latitude = file.number(0) * degree;
    if (!(std::abs(latitude) < 89.9 * degree)) file.fail("the latitude is {}", file.number(0));
    if (poses.empty()) scale = earth_radius * std::cos(latitude);
    const Vec3 position(scale * file.number(1) * degree, scale * std::asinh(std::tan(latitude)),
                        file.number(2));
    if (poses.empty()) origin = position;
    const Mat3 attitude =
        exp_so3({0, 0, file.number(5)}) * exp_so3({0, file.number(4), 0}) * exp_so3({file.number(3), 0, 0});
    // The unit repeats a record when it has no new one.
    if (!times.empty() && stamps[frame] <= times.back()) continue;
    times.push_back(stamps[frame]);
    poses.emplace_back((Rigid{attitude, position - origin} * T_imu_lidar).isometry());
  }
  return {std::move(times), std::move(poses)};
}

CalibrationFile drive_calibration(const std::filesystem::path& drive, std::string_view name) {
  const std::filesystem::path path = find_calibration(drive, name);
  if (path.empty()) fail("{}: {} is neither in this folder nor beside it", drive.string(), name);
  return CalibrationFile(path);
}

}  // namespace

Sequence read_kitti_raw(const std::filesystem::path& drive) {
  const std::string camera = is_there(drive / "image_02") || !is_there(drive / "image_00") ? "02" : "00";
  const CalibrationFile cameras = drive_calibration(drive, "calib_cam_to_cam.txt");
  const CalibrationFile::Projection projection = cameras.projection("P_rect_" + camera);
  Sequence sequence;
  sequence.rig.camera = projection.camera;
  sequence.rig.T_camera_sensor = (Rigid{cameras.rotation("R_rect_00"), projection.offset} *
                                  drive_calibration(drive, "calib_velo_to_cam.txt").rigid())
                                     .isometry();

  const std::filesystem::path pictures = drive / ("image_" + camera);
  const NumberedFiles images = numbered_images(pictures / "data");
  const NumberedFiles scans = numbered_files(drive / "velodyne_points" / "data", "", {".bin", ".txt"});
  const NumberedFiles records = numbered_files(drive / "oxts" / "data", "", {".txt"});
  // One record gives no motion, nor a pose at the time of its scan.
  sequence.has_odometry = records.size() > 1;
  std::function<SensorState(std::uint64_t)> state_of = [](std::uint64_t /*frame*/) { return SensorState{}; };
  if (sequence.has_odometry && !images.empty()) {
    state_of = [route = read_oxts(drive / "oxts", records,
                                  drive_calibration(drive, "calib_imu_to_velo.txt").rigid().inverse()),
                scanned = TimeStamps(drive / "velodyne_points"),
                pictured = TimeStamps(pictures)](std::uint64_t frame) {
      SensorState state = route.at(scanned[frame]);
      state.image_delay = pictured[frame] - scanned[frame];
      return state;
    };
  }
  for (const auto& [frame, scan] : scans) {
    if (!images.contains(frame)) continue;
    const SensorState state = state_of(frame);
    sequence.frames.push_back({frame, state.T_world_sensor, [state, cloud = scan, image = images.at(frame)] {
                                 return Keyframe{read_point_cloud(cloud, {.bin_floats = 4}),
                                                 read_image(image), state};
                               }});
  }
  if (const std::size_t lone = scans.size() + images.size() - 2 * sequence.frames.size(); lone > 0)
    sequence.warnings.push_back(
        fmt::format("Skipped {} with only an image or only a scan.", counted(lone, "frame")));
  return sequence;
}

}  // namespace surefoot
