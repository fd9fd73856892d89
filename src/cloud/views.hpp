#pragma once

#include <vector>

#include "backend/icp.hpp"
#include "surefoot/cloud_view.hpp"

namespace surefoot {

/// Without its grid. Throws Error, naming the cloud's `role`, if the view cannot be read.
CloudRequest checked_request(const CloudView& view, const char* role);

/// Those that are finite and are not (0, 0, 0).
std::vector<Eigen::Vector3d> usable_points(const RawVectors& anywhere, int device);

}  // namespace surefoot
