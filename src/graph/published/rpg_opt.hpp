#pragma once

#include "core/monitor.hpp"
#include "graph/estimate.hpp"
#include "graph/published/dual_quaternion.hpp"

namespace surefoot {

/// The error of equation 10, and its Jacobians for steps x -> x Exp(step) of the two poses. Three tangent
/// coordinates for each pose replace the paper's projected four, whose Hessian is singular.
struct RiemannianError {
  Eigen::Vector3d error;
  Eigen::Matrix3d from;
  Eigen::Matrix3d to;
};

RiemannianError riemannian_error(const DualQuaternion& measured, const DualQuaternion& from,
                                 const DualQuaternion& to);

/// RPG-Opt as published: undamped Riemannian Gauss-Newton steps with the exponential retraction.
Estimate<Se2> solve_rpg_opt(const Subgraph<Se2>& graph, Initialization initialization, int max_iterations,
                            Monitor& monitor);

}  // namespace surefoot
