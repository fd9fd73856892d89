#pragma once

#include "backend/icp.hpp"
#include "math/se3.hpp"

namespace surefoot {

/// The lengths of a cloud, in its own unit. They come from medians over a sample, so outliers do not affect
/// them.
struct Survey {
  Vec3 origin = Vec3::Zero();  ///< Of the voxel grid; near the middle of the cloud.
  double voxel = 1;
  double radius = 0;   ///< Half the points lie within this of the middle.
  double spacing = 0;  ///< The square root of the surface area for each point.
};

/// A `voxel` of 0 is chosen from the data. Only a target needs its spacing.
Survey survey_cloud(const RawVectors& points, double voxel, bool with_spacing, int device);

}  // namespace surefoot
