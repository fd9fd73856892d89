#pragma once

#include <span>
#include <vector>

#include "core/monitor.hpp"
#include "core/raw_views.hpp"
#include "kernels/patch/layout.hpp"

// The patch hot path's inputs. kernels/patch/layout.hpp defines what is computed.

namespace surefoot {

/// The tasks' numbers are finite, and their images exist.
struct PatchBatch {
  std::span<const GreyView> images;
  std::span<const patch::Task> tasks;
  patch::Plan plan{};
};

class PatchPath {
 public:
  virtual ~PatchPath() = default;

  virtual std::vector<patch::Outcome> refine(const PatchBatch& batch, Monitor& monitor) = 0;
};

}  // namespace surefoot
