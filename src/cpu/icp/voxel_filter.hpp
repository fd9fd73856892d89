#pragma once

#include <array>
#include <vector>

#include "backend/icp.hpp"

namespace surefoot::cpu {

/// In voxels. The index makes it one vector register, and survives the tree's reordering.
struct alignas(16) IndexedPoint {
  std::array<float, 3> at;
  int index;
};

struct FilteredLevels {
  std::array<std::vector<IndexedPoint>, icp::levels> points;
  std::vector<icp::Surface> given;  ///< Empty, or for each point of level 0.
  std::size_t invalid = 0;
  std::size_t out_of_range = 0;
};

/// The mean of each voxel's points, found by hashing, in the order in which the voxels first occur.
FilteredLevels filter_voxels(const CloudRequest& request);

}  // namespace surefoot::cpu
