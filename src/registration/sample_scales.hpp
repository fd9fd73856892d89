#pragma once

#include <vector>

#include "math/se3.hpp"

namespace surefoot {

struct SampleScales {
  double spacing = 0;  ///< Of the whole cloud.
  double voxel = 0;    ///< If it was asked for.
};

/// Estimates both from the neighbourhoods of a few points of `sample`, which holds every `step`th point of a
/// cloud.
SampleScales measure_sample(const std::vector<Vec3>& sample, std::size_t step, double radius,
                            bool choose_voxel);

}  // namespace surefoot
