#include "io/datasets/folders.hpp"

#include <charconv>

#include "core/fail.hpp"
#include "io/text_file.hpp"
#include "surefoot/loop_closure_io.hpp"

namespace surefoot {

NumberedFiles numbered_files(const std::filesystem::path& folder, std::string_view prefix,
                             std::initializer_list<std::string_view> endings) {
  NumberedFiles files;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
    const std::string name = upper_case(entry.path().filename().string());
    if (!name.starts_with(upper_case(prefix))) continue;
    std::uint64_t number = 0;
    const auto [end, fault] = std::from_chars(name.data() + prefix.size(), name.data() + name.size(), number);
    const std::string_view rest(end);
    if (fault != std::errc() ||
        std::ranges::none_of(endings, [&](std::string_view ending) { return upper_case(ending) == rest; }))
      continue;
    const auto [other, fresh] = files.try_emplace(number, entry.path());
    if (!fresh) fail("{} and {} are both frame {}", other->second.string(), entry.path().string(), number);
  }
  return files;
}

NumberedFiles numbered_images(const std::filesystem::path& folder) {
  return numbered_files(folder, "", {".png", ".jpg", ".jpeg", ".pgm", ".ppm"});
}

bool is_there(const std::filesystem::path& path) {
  std::error_code error;
  return std::filesystem::exists(path, error);
}

void require_folder(const std::filesystem::path& folder) {
  std::error_code error;
  if (!std::filesystem::is_directory(folder, error))
    fail("{}: {}", folder.string(), is_there(folder) ? "this is not a folder" : "there is no such folder");
}

PointCloud read_depth_cloud(const std::filesystem::path& path, const DepthCamera& depth) {
  const Image image = read_image(path);
  try {
    return back_project(image, depth.camera, depth.metres_per_unit);
  } catch (const Error& error) {
    fail("{}: {}", path.string(), error.what());
  }
}

Sequence read_sequence(const std::filesystem::path& folder) {
  require_folder(folder);
  Sequence sequence;
  if (is_there(folder / "velodyne_points")) {
    sequence = read_kitti_raw(folder);
  } else if (is_there(folder / "rgb.txt")) {
    sequence = read_tum_rgbd(folder);
  } else if (!numbered_files(folder, "frame-", {".depth.png"}).empty()) {
    sequence = read_seven_scenes(folder);
  } else {
    fail(
        "{}: this is not a KITTI raw drive (velodyne_points), a 7-Scenes sequence (frame-000000.depth.png) "
        "or a TUM RGB-D one (rgb.txt)",
        folder.string());
  }
  if (sequence.frames.empty()) fail("{}: no frame has both an image and a cloud", folder.string());
  if (!sequence.has_odometry)
    sequence.warnings.emplace_back("The folder has no poses, so each closure rests on one place.");
  return sequence;
}

}  // namespace surefoot
