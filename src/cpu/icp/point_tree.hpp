#pragma once

#include <array>
#include <vector>

#include "cpu/icp/voxel_filter.hpp"

namespace surefoot::cpu {

/// A kd-tree with its points and their surfaces in the order of its leaves, so that consecutive points lie
/// close together and can be searched for as one packet, a point in each vector lane.
struct PointTree {
  /// The arrays end with copies of the last point, so that a whole packet can always be loaded.
  static constexpr int max_lanes = 16;

  struct Branch {
    std::array<float, 3> low;
    int first;  ///< A leaf's first point, or the node below.
    std::array<float, 3> high;
    int count;  ///< A leaf's points; zero if it is no leaf.
  };
  using Node = std::array<Branch, 2>;

  PointTree() = default;
  /// `given` is empty, or is indexed as the points say. Other surfaces are left at icp::worst_tilt.
  PointTree(std::vector<IndexedPoint> points, const std::vector<icp::Surface>& given);

  int size = 0;
  Branch root{};
  std::vector<Node> nodes;
  std::array<std::vector<float>, 3> at;
  std::vector<icp::Surface> surfaces;
};

}  // namespace surefoot::cpu
