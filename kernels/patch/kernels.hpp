#pragma once

#include <cuda_runtime_api.h>

#include <cstdint>

#include "kernels/patch/math.hpp"

namespace surefoot::cuda {

/// Each row starts on a sector of the device's memory.
SUREFOOT_HOST_DEVICE int row_pitch(int width) { return (width + 31) & -32; }

/// One level of one image.
struct ImageLevel {
  std::uint8_t* pixels;
  patch::Extent size;
};

struct PatchArrays {
  const ImageLevel* levels;  ///< plan.levels for each image.
  const patch::Task* tasks;
  patch::Outcome* outcomes;
  int count;
  patch::Plan plan;
};

/// Makes level `level` of each image from the one before. The largest has `max_pixels`.
cudaError_t launch_patch_halve(const ImageLevel* levels, int levels_each, int images, int level,
                               int max_pixels, cudaStream_t stream);

/// Leaves the place that the plan's search finds in each outcome.
cudaError_t launch_patch_search(const PatchArrays& arrays, cudaStream_t stream);

cudaError_t launch_patch_align(const PatchArrays& arrays, cudaStream_t stream);

}  // namespace surefoot::cuda
