#pragma once

#include <array>
#include <vector>

namespace surefoot::cpu {

inline constexpr int angle_bins = 11;
/// Three angles' bins, each third summing to 1; all zero for a point without neighbours.
using ShapeHistogram = std::array<float, 3 * angle_bins>;

/// Rusu's fast point feature histograms. `columns` are x, y, z and the unit normal's three, and the points
/// are sorted along `axis`.
std::vector<ShapeHistogram> shape_histograms(std::array<std::vector<float>, 6> columns, int axis,
                                             float radius);

}  // namespace surefoot::cpu
