#pragma once

#include <vector>

#include "math/se3.hpp"

namespace surefoot {

/// The rotation R that maximises trace(R' matrix).
Mat3 nearest_rotation(const Mat3& matrix);

/// The rigid motion that maps the points `from` onto `to` with the least squared error.
Rigid best_alignment(const std::vector<Vec3>& from, const std::vector<Vec3>& to);

}  // namespace surefoot
