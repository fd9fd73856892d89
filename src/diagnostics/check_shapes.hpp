#pragma once

#include "backend/paths.hpp"

namespace surefoot {

/// Rounding may put a pair in the next bin, which moves a histogram by one pair in a few dozen.
inline constexpr double shape_tolerance = 1e-3;

/// On a rippled surface of this many points: the largest error in a nearest distance, or the mean error of a
/// histogram if that is larger.
double check_shapes(const BackendPaths& backend, const BackendPaths& reference, int points);

}  // namespace surefoot
