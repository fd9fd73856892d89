#pragma once

#include "math/small_matrix.hpp"
#include "registration/linearization.hpp"
#include "surefoot/registration.hpp"

namespace surefoot {

/// The motions of a pair, divided into those that the geometry leaves free and those that it determines.
struct Directions {
  SmallMatrix free = SmallMatrix::Zero(6, 0);
  SmallMatrix constrained = SmallMatrix::Identity(6, 6);
};

/// The principal motions, scaled to unit displacement, and the share of each one's squared displacement that
/// lies along both clouds' normals. Noise in the normals is independent between the clouds, so it cancels.
Spectrum observability_of(const Linearization& sums);

/// The first `count` principal motions are free. Both parts are orthonormal under the metric.
Directions least_observable(const Linearization& sums, int count);

/// Algorithm 1 of the paper: by the eigenvalues of A'A, in the caller's unit and about the target's origin.
/// `to_inner` takes such a motion to a right perturbation of the inner pose.
Directions by_eigenvalues(const Linearization& sums, const Mat6& to_inner, double voxel,
                          const RegistrationOptions& options);

/// Recombines free motions so that translations come first, and are orthogonal to the rotations under the
/// metric.
struct SortedMotions {
  SortedMotions(const SmallMatrix& free, const Linearization& sums);

  SmallMatrix motions;
  /// For each motion, the share of its squared displacement that is rotation about the centroid.
  SmallVector rotation_share;
};

}  // namespace surefoot
