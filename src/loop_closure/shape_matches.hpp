#pragma once

#include "loop_closure/consensus.hpp"

namespace surefoot::loop {

/// Surfels whose surroundings have a like shape, by fast point feature histograms.
std::vector<PointMatch> match_shapes(const std::vector<Surfel>& reference, const std::vector<Surfel>& source,
                                     double voxel);

}  // namespace surefoot::loop
