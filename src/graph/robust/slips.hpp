#pragma once

#include "graph/estimate.hpp"
#include "graph/robust/screening.hpp"

namespace surefoot {

/// A slip of the odometry, and measurements that are false together, leave the same residuals. The score
/// settles this by its priors alone, so this adds the measurements on which such a choice rests to
/// `disputed`.
template <class G>
void add_possible_slips(const Screening<G>& screening, const Estimate<G>& best, std::vector<int>& disputed);

}  // namespace surefoot
