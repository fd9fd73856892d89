#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "surefoot/export.hpp"
#include "surefoot/loop_closure.hpp"

// Readers throw Error with the file, and the line where there is one. docs/image-files.md has the rules.

namespace surefoot {

struct Place {
  KeyframeLoader reference;  ///< Loads the keyframe of the earlier pass.
  KeyframeLoader source;     ///< Loads the keyframe that is aligned with it.
};

struct Places {
  CameraRig rig;              ///< The calibration that all keyframes share.
  std::vector<Place> places;  ///< In the file's order.
  /// What reading the file skipped.
  std::vector<std::string> warnings;
};

/// Reads PLACES.json, and checks that the files that it names are there.
SUREFOOT_API Places read_places(const std::filesystem::path& path);

/// Reads a KITTI raw drive, or a 7-Scenes or TUM RGB-D folder.
SUREFOOT_API Sequence read_sequence(const std::filesystem::path& folder);

}  // namespace surefoot
