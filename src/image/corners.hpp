#pragma once

#include <vector>

#include "core/raw_views.hpp"

namespace surefoot {

struct Corner {
  float x;
  float y;
  float strength;  ///< The mean squared gradient in its weakest direction.
};

/// Evenly spread centres for patches: the best of each square cell, in reading order, and at most about
/// `count`. Cells without texture give none. A patch needs no exact corner, so these lie on a grid of 4
/// pixels.
std::vector<Corner> spread_corners(const GreyView& image, int count);

}  // namespace surefoot
