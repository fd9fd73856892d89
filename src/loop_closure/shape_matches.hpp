#pragma once

#include "loop_closure/consensus.hpp"
#include "loop_closure/visit.hpp"

namespace surefoot::loop {

/// Surfels whose surroundings have a like shape, by fast point feature histograms.
std::vector<PointMatch> match_shapes(const VisitPair& pair);

}  // namespace surefoot::loop
