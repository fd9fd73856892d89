#pragma once

// What every backend agrees on for ICP. Inside a backend, coordinates count voxels from a cloud's own origin,
// so float holds them wherever the cloud lies and whatever its unit.

namespace surefoot::icp {

/// Three cell indices and the number of a cloud in its batch fit in one 64-bit key.
inline constexpr int cell_bits = 18;
/// Points further than this many voxels from the origin, along any axis, are left out.
inline constexpr int cell_range = 1 << (cell_bits - 1);

/// Level 0 has a point for each voxel. Level 1 has the mean of those in each cube of 4 x 4 x 4 voxels.
inline constexpr int levels = 2;
inline constexpr int coarse_bits = 2;

/// A normal is fitted to the points no further away than this nearest one, counting the point itself. More
/// neighbours average out more noise, but round off edges and take longer.
inline constexpr int neighbours = 16;
/// A match has half its weight when its two normals' tilt variances add up to this.
inline constexpr float half_weight_tilt = 0.01F;
/// Neighbours along one scan line have no normal, however flat they lie. Where the ratio of their variances
/// across and along the line falls to this, the tilt gains half_weight_tilt, and then as the fourth power.
inline constexpr float line_ratio = 0.1F;
/// The tilt variance of a point that has no normal. Its normal is stored as zero.
inline constexpr float worst_tilt = 100;

/// Positions in the sums over one pair's matches. A source point s lands at q = p + translation, where
/// p = scale rotation s. With its nearest target point d, that one's normal n and its own turned normal m:
///   r = n . (q - d),  J = [n; p x n],  K = [m; p x m],
///   planarity = 1 / (1 + (tilt_n + tilt_m) / half_weight_tilt),  w = planarity / (1 + (r / kernel)^2)^2.
/// Symmetric matrices are packed by the rows of their upper triangles.
namespace sum {
inline constexpr int hessian = 0;         ///< w J J'
inline constexpr int visible = 21;        ///< w (J K' + K J' - (J - K)(J - K)') / 2, with n . m >= 0
inline constexpr int plain_hessian = 42;  ///< planarity J J'
inline constexpr int gradient = 63;       ///< w J r
inline constexpr int first_moment = 69;   ///< w p
inline constexpr int second_moment = 72;  ///< w p p'
inline constexpr int weight = 78;         ///< w
inline constexpr int squared_error = 79;  ///< w r^2
inline constexpr int matched = 80;        ///< 1, where |q - d| < gate
inline constexpr int overlapping = 81;    ///< 1, where also |q - d| < reach
inline constexpr int count = 82;
}  // namespace sum

/// Lengths are in the target's voxels.
template <class Real>
struct Placement {
  Real rotation[9];  ///< Row-major.
  Real translation[3];
  Real scale;  ///< The source's voxel over the target's.
  Real gate;
  Real reach;
  Real kernel;
  /// Matching in centroid and normal space: a squared distance gains this times 1 - (n . m)^2.
  Real normal_weight = 0;
  /// Student's t weights: w = planarity / (1 + (r / kernel)^2).
  bool student = false;
};

}  // namespace surefoot::icp
