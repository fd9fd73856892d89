#pragma once

#include "backend/icp.hpp"

namespace surefoot {

/// Float against double, where a near tie may choose another neighbour for a few points.
inline constexpr double icp_tolerance = 2e-3;

/// Filters two clouds and matches them at both levels, as points and as surfels, on both backends. Returns
/// the largest difference in the sums, each relative to the size of its terms; infinity if the filtered
/// clouds differ in size.
double icp_difference(IcpPath& path, IcpPath& reference, const CloudRequest& target,
                      const CloudRequest& source, const icp::Placement<double>& placement);

/// The same for a built-in scene.
double check_icp(IcpPath& path, IcpPath& reference);

}  // namespace surefoot
