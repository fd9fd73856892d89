#pragma once

#include <filesystem>
#include <initializer_list>
#include <map>
#include <string_view>

#include "surefoot/loop_closure.hpp"

namespace surefoot {

using NumberedFiles = std::map<std::uint64_t, std::filesystem::path>;

/// The files called `prefix`, a number, and one of the `endings`, in either case. Empty if there is no such
/// folder. Throws Error if two have the same number.
NumberedFiles numbered_files(const std::filesystem::path& folder, std::string_view prefix,
                             std::initializer_list<std::string_view> endings);

NumberedFiles numbered_images(const std::filesystem::path& folder);

bool is_there(const std::filesystem::path& path);
/// Throws Error unless it is a folder.
void require_folder(const std::filesystem::path& folder);

struct DepthCamera {
  Camera camera;
  double metres_per_unit = 0;
};

/// Errors name the file.
PointCloud read_depth_cloud(const std::filesystem::path& path, const DepthCamera& depth);

Sequence read_kitti_raw(const std::filesystem::path& drive);
Sequence read_seven_scenes(const std::filesystem::path& folder);
Sequence read_tum_rgbd(const std::filesystem::path& folder);

}  // namespace surefoot
