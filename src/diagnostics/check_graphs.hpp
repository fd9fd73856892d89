#pragma once

#include "backend/paths.hpp"
#include "surefoot/pose_graph_2d.hpp"
#include "surefoot/pose_graph_3d.hpp"

namespace surefoot {

inline constexpr double graph_tolerance = 1e-5;

/// Solves from dead reckoning on both. Returns the largest difference in a position, or in the inverse
/// Hessian as a share of its norm. The reference has no inverse, so that one is the host's at the same poses.
double graph_difference(const BackendPaths& backend, const BackendPaths& reference, const PoseGraph2d& graph);
double graph_difference(const BackendPaths& backend, const BackendPaths& reference, const PoseGraph3d& graph);

/// The same for built-in graphs.
double check_planar_graph(const BackendPaths& backend, const BackendPaths& reference);
double check_spatial_graph(const BackendPaths& backend, const BackendPaths& reference);

}  // namespace surefoot
