#pragma once

#include "registration/degeneracy.hpp"
#include "registration/pair_frame.hpp"

namespace surefoot {

/// A readable basis of the free motions: translations, then rotations, along the target's axes where
/// possible.
std::vector<FreeDirection> name_directions(const SmallMatrix& free, const Linearization& sums,
                                           const Rigid& pose, const PairFrame& frame);

}  // namespace surefoot
