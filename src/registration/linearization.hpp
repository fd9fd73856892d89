#pragma once

#include "backend/icp.hpp"
#include "math/se3.hpp"

namespace surefoot {

/// Levenberg damping of an ICP step, in units of observability: about a third of the default threshold. More
/// slows motion along free directions further, but also convergence along weakly constrained ones.
inline constexpr double icp_damping = 0.002;

/// In voxels: more than the distance between any two points of a grid, and its square fits a float.
inline constexpr double max_icp_distance = 8.0 * icp::cell_range;

/// The hot path's sums (see kernels/icp/layout.hpp) for a right perturbation of the inner pose.
struct Linearization {
  Linearization() = default;
  Linearization(const PairSums& sums, const Mat3& rotation);

  /// The weighted root mean square distance from point to plane.
  [[nodiscard]] double residual() const { return weight > 0 ? std::sqrt(squared_error / weight) : 0; }
  /// How far a motion moves the matched points, as a root mean square.
  [[nodiscard]] double displacement(const Vec6& motion) const {
    return std::sqrt(motion.dot(metric * motion));
  }

  Mat6 hessian = Mat6::Zero();  ///< The sum of w J' J.
  Mat6 visible = Mat6::Zero();  ///< The Hessian, corrected for noise by both clouds' normals.
  Mat6 plain_hessian = Mat6::Zero();
  Mat6 metric = Mat6::Identity();  ///< x' metric x is the weighted mean squared displacement under x.
  Vec6 gradient = Vec6::Zero();
  Vec3 centroid = Vec3::Zero();
  double weight = 0;
  double squared_error = 0;
  double matched = 0;
  double overlapping = 0;
};

}  // namespace surefoot
