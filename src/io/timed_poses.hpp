#pragma once

#include <filesystem>

#include "surefoot/keyframe.hpp"

namespace surefoot {

/// A TUM file with its time stamps. Of poses with the same stamp, the first counts.
Trajectory read_timed_trajectory(const std::filesystem::path& path);

}  // namespace surefoot
