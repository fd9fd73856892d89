#pragma once

#include "backend/paths.hpp"

namespace surefoot {

/// In the coordinates of K^-1, radians and baselines: under a tenth of a pixel.
inline constexpr double stereo_tolerance = 1e-4;

/// The largest difference in L, S and, for its size, Gamma. Infinite if over 0.5% of the decisions differ.
double check_rd_cr(const BackendPaths& backend, const BackendPaths& reference);

/// The largest difference in the motions.
double check_reweighting(const BackendPaths& backend, const BackendPaths& reference);

}  // namespace surefoot
