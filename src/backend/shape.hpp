#pragma once

#include <array>
#include <span>
#include <vector>

#include "kernels/shape/layout.hpp"

// The inputs and outputs of shape matching. kernels/shape/layout.hpp defines what is computed.

namespace surefoot {

struct ShapeCloud {
  [[nodiscard]] int size() const { return static_cast<int>(columns[0].size()); }

  std::array<std::vector<float>, 6> columns;  ///< x, y, z and the unit normal's three.
  int axis = 0;                               ///< The points are sorted along it.
};

using ShapeHistogram = std::array<float, shape_bins>;
using ShapeHistograms = std::vector<ShapeHistogram>;

/// For each query, the nearest candidates. Both are rows of `size` floats.
struct VectorSearch {
  std::span<const float> queries;
  std::span<const float> candidates;
  int size = 0;
};

class ShapePath {
 public:
  virtual ~ShapePath() = default;

  virtual std::vector<ShapeHistograms> describe(std::span<const ShapeCloud> clouds, float radius) = 0;
  virtual std::vector<TwoNearest> nearest(const VectorSearch& search) = 0;
};

}  // namespace surefoot
