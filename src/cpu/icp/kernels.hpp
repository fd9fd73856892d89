#pragma once

#include "backend/icp.hpp"
#include "cpu/icp/point_tree.hpp"

// The arithmetic of ICP, compiled for each vector target. A range begins at a multiple of
// PointTree::max_lanes.

namespace surefoot::cpu {

/// Fills in the surfaces that the caller did not give.
void fit_surfaces(PointTree& tree, int begin, int end);

/// Over a range of the source, which must be short enough for sums in float.
PairSums sum_matches(const PointTree& target, const PointTree& source, const icp::Placement<float>& placement,
                     int begin, int end);

}  // namespace surefoot::cpu
