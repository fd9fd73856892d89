#pragma once

#include <array>
#include <vector>

#include "backend/patch.hpp"

namespace surefoot::cpu {

/// Each level's edge is repeated around it, so that no window needs a bounds check.
struct PaddedPyramid {
  /// Wide enough for a patch and its gradient ring, centred one pixel outside the image.
  static constexpr int border = 16;
  /// The last vector of a row may start at the border.
  static constexpr int overrun = 32;

  std::array<GreyView, patch::max_levels> levels;
  std::vector<std::uint8_t> storage;
};

void build_pyramid(const GreyView& image, int levels, PaddedPyramid& pyramid);

void refine_tasks(const PaddedPyramid* pyramids, std::span<const patch::Task> tasks, const patch::Plan& plan,
                  patch::Outcome* outcomes);

}  // namespace surefoot::cpu
