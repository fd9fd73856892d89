#pragma once

#include "backend/patch.hpp"
#include "cuda/gpu.hpp"

namespace surefoot::cuda {

/// One upload and one download, for as many patches as the device has room for the images of.
std::vector<patch::Outcome> refine_patches(Gpu& gpu, const PatchBatch& batch, Monitor& monitor);

}  // namespace surefoot::cuda
