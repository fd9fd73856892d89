#include <array>

#include "core/fail.hpp"
#include "io/datasets/folders.hpp"
#include "io/datasets/kitti_calibration.hpp"
#include "surefoot/stereo_odometry.hpp"

namespace surefoot {
namespace {

struct CameraPair {
  int left_camera = 0;  ///< 0 for the grey pair, 2 for the colour pair.
  NumberedFiles left;
  NumberedFiles right;
};

NumberedFiles images_of_camera(const std::filesystem::path& folder, int camera) {
  for (const std::string& name : {fmt::format("image_{}", camera), fmt::format("image_0{}/data", camera),
                                  fmt::format("image_0{}", camera)}) {
    if (NumberedFiles images = numbered_images(folder / name); !images.empty()) return images;
  }
  return {};
}

CameraPair find_camera_pair(const std::filesystem::path& folder) {
  for (const int camera : {0, 2}) {
    CameraPair pair{camera, images_of_camera(folder, camera), images_of_camera(folder, camera + 1)};
    if (!pair.left.empty() && !pair.right.empty()) return pair;
  }
  fail(
      "{}: there is no stereo pair here; it needs numbered images in image_0 and image_1 or image_2 and "
      "image_3, "
      "or in a raw drive's image_00/data and image_01/data or image_02/data and image_03/data",
      folder.string());
}

std::filesystem::path stereo_calibration_in(const std::filesystem::path& folder) {
  constexpr std::array names{"calib.txt", "calib_cam_to_cam.txt"};
  for (const char* name : names) {
    if (is_there(folder / name)) return folder / name;
  }
  for (const char* name : names) {
    if (std::filesystem::path beside = find_calibration(folder, name); !beside.empty()) return beside;
  }
  fail(
      "{}: neither calib.txt nor calib_cam_to_cam.txt is in this folder or beside it; name the file "
      "(--calib)",
      folder.string());
}

StereoRig read_stereo_rig(const CalibrationFile& file, int left_camera) {
  const bool raw = file.has(fmt::format("P_rect_0{}", left_camera)) ||
                   file.has(fmt::format("P_rect_0{}", left_camera + 1));
  const auto label = [raw](int camera) { return fmt::format("{}{}", raw ? "P_rect_0" : "P", camera); };
  const CalibrationFile::Projection left = file.projection(label(left_camera));
  const CalibrationFile::Projection right = file.projection(label(left_camera + 1));
  const Camera& a = left.camera;
  const Camera& b = right.camera;
  constexpr double rounding = 0.01;
  if (std::max({std::abs(a.fx - b.fx), std::abs(a.fy - b.fy), std::abs(a.cx - b.cx), std::abs(a.cy - b.cy)}) >
      rounding) {
    file.fail(
        fmt::format("{} and {} differ in focal length or principal point, so the pair is not rectified alike",
                    label(left_camera), label(left_camera + 1)));
  }
  const double baseline = left.offset.x() - right.offset.x();
  if (!(baseline > 0)) {
    file.fail(
        fmt::format("{} and {} give a baseline of {:.3g} m; the second must be the right camera, with -fx "
                    "times the baseline as its fourth number",
                    label(left_camera), label(left_camera + 1), baseline));
  }
  return {left.camera, baseline};
}

}  // namespace

StereoSequence read_stereo_sequence(const std::filesystem::path& folder,
                                    const std::filesystem::path& calibration) {
  require_folder(folder);
  const CameraPair pair = find_camera_pair(folder);
  const std::filesystem::path& place = calibration.empty() ? folder : calibration;
  std::error_code error;
  const CalibrationFile file(std::filesystem::is_directory(place, error) ? stereo_calibration_in(place)
                                                                         : place);

  std::map<std::uint64_t, StereoFiles> frames;
  for (const auto& [number, path] : pair.left) frames[number].left = path;
  for (const auto& [number, path] : pair.right) frames[number].right = path;
  StereoSequence sequence{read_stereo_rig(file, pair.left_camera), {}};
  sequence.frames.reserve(frames.size());
  for (const auto& [number, files] : frames) sequence.frames.push_back({number, files.left, files.right});
  return sequence;
}

}  // namespace surefoot
