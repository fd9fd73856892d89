#pragma once

#include "backend/hot_paths.hpp"
#include "cpu/patch_kernels.hpp"

namespace surefoot::cpu {

/// It keeps its pyramids' memory from one call to the next.
class PatchRefiner {
 public:
  std::vector<patch::Outcome> refine(const PatchBatch& batch, Monitor& monitor);

 private:
  std::vector<PaddedPyramid> pyramids_;
};

}  // namespace surefoot::cpu
