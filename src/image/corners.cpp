#include "image/corners.hpp"

#include <algorithm>
#include <cmath>

#include "image/pixel_kernels.hpp"

namespace surefoot {
namespace {

/// Six times the strength that one grey level of sensor noise gives. A lower value keeps weaker texture,
/// which tracks less precisely.
constexpr float min_strength = 3;
/// In grid steps: a patch, and room for it to move.
constexpr int corner_margin = 3;

}  // namespace

std::vector<Corner> spread_corners(const GreyView& image, int count) {
  const simd::CornerMap map = simd::corner_map(image);
  const int columns = map.columns - 2 * corner_margin;
  const int rows = map.rows - 2 * corner_margin;
  if (columns < 1 || rows < 1) return {};
  // A third of a typical picture is sky, road or wall, so there are more cells than corners wanted.
  const int cell = std::max(2, static_cast<int>(std::sqrt(columns * rows / (1.3 * count))));
  std::vector<Corner> corners;
  for (int top = 0; top < rows; top += cell) {
    for (int left = 0; left < columns; left += cell) {
      Corner best{0, 0, min_strength};
      for (int y = top + corner_margin; y < std::min(top + cell, rows) + corner_margin; ++y) {
        for (int x = left + corner_margin; x < std::min(left + cell, columns) + corner_margin; ++x) {
          const float strength = map.strengths[y * map.columns + x];
          if (strength > best.strength)
            best = {simd::CornerMap::place(x), simd::CornerMap::place(y), strength};
        }
      }
      if (best.strength > min_strength) corners.push_back(best);
    }
  }
  if (std::ssize(corners) <= count) return corners;
  std::vector<Corner> ranked = corners;
  std::ranges::nth_element(ranked, ranked.begin() + count - 1, std::greater(), &Corner::strength);
  std::erase_if(corners, [&](const Corner& corner) { return corner.strength < ranked[count - 1].strength; });
  return corners;
}

}  // namespace surefoot
