#pragma once

#include <vector>

#include "backend/icp.hpp"
#include "surefoot/cloud_view.hpp"

namespace surefoot {

/// Validates a view. The request's grid is left unset. Throws Error, naming the cloud's `role`, if it is
/// invalid.
CloudRequest checked_request(const CloudView& view, const char* role);

/// Copies the points that are finite and are not (0, 0, 0), from host or device memory.
std::vector<Eigen::Vector3d> usable_points(const RawVectors& raw, int device);

}  // namespace surefoot
