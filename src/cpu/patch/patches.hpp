#pragma once

#include "backend/patch.hpp"
#include "cpu/patch/kernels.hpp"

namespace surefoot::cpu {

/// It keeps its pyramids' memory from one call to the next.
class PatchRefiner final : public PatchPath {
 public:
  std::vector<patch::Outcome> refine(const PatchBatch& batch, Monitor& monitor) override;

 private:
  std::vector<PaddedPyramid> pyramids_;
};

}  // namespace surefoot::cpu
