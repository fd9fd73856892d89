#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "surefoot/export.hpp"
#include "surefoot/loop_closure.hpp"

// Readers throw Error with the file, and the line where there is one. docs/image-files.md has the rules.

namespace surefoot {

struct Place {
  KeyframeLoader reference;
  KeyframeLoader source;
};

struct Places {
  CameraRig rig;
  std::vector<Place> places;
  /// What reading the file skipped.
  std::vector<std::string> warnings;
};

/// Reads PLACES.json, and checks that the files that it names are there.
SUREFOOT_API Places read_places(const std::filesystem::path& path);

/// Reads a KITTI raw drive, or a 7-Scenes or TUM RGB-D folder.
SUREFOOT_API Sequence read_sequence(const std::filesystem::path& folder);

}  // namespace surefoot
