#pragma once

#include "place/matching/consensus.hpp"
#include "place/visit.hpp"

namespace surefoot::loop {

/// Surfels whose surroundings have a like shape, by fast point feature histograms.
std::vector<PointMatch> match_shapes(const VisitPair& pair);

}  // namespace surefoot::loop
