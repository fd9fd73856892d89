#pragma once

#include <vector>

#include "math/se3.hpp"

namespace surefoot {

struct SampleScales {
  double spacing = 0;  ///< Of the whole cloud.
  double voxel = 0;    ///< If it was asked for.
};

/// Looks at the surface around a few points of a sample, which holds one point in `step` of a cloud.
SampleScales measure_sample(const std::vector<Vec3>& sample, std::size_t step, double radius,
                            bool choose_voxel);

}  // namespace surefoot
