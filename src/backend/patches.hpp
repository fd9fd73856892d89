#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "kernels/patch_layout.hpp"

// The patch hot path's inputs. kernels/patch_layout.hpp defines what is computed.

namespace surefoot {

/// At least one pixel, in host memory.
struct GreyView {
  const std::uint8_t* data = nullptr;
  int width = 0;
  int height = 0;
  std::ptrdiff_t stride = 0;

  [[nodiscard]] const std::uint8_t* row(int y) const { return data + y * stride; }
};

/// The tasks' numbers are finite, and their images exist.
struct PatchBatch {
  std::span<const GreyView> images;
  std::span<const patch::Task> tasks;
  patch::Plan plan{};
};

}  // namespace surefoot
