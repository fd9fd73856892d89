#pragma once

#include "backend/paths.hpp"

namespace surefoot {

/// In pixels. Float and double may end one step apart, and a step is this short at the end.
inline constexpr double patch_tolerance = patch::fine_tolerance;

/// The largest difference in position or quality; infinity if a state differs. Where a patch has no good
/// match, its final position is sensitive to rounding, so both backends need only report a low quality.
double patch_difference(const BackendPaths& backend, const BackendPaths& reference, const PatchBatch& batch);

/// The same for a built-in pair of images, with warped and plain patches.
double check_patches(const BackendPaths& backend, const BackendPaths& reference, const patch::Plan& plan);

}  // namespace surefoot
