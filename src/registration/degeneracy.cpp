#include "registration/degeneracy.hpp"

namespace surefoot {
namespace {

/// Rotation below this share of a motion's squared displacement is noise, and is removed. It would give a
/// free translation a large error when expressed about a distant origin.
constexpr double negligible_rotation_share = 1e-4;

}  // namespace

Spectrum observability_of(const Linearization& sums) {
  return spectrum_of(sums.visible / sums.weight, sums.metric);
}

SortedMotions::SortedMotions(const SmallMatrix& free, const Linearization& sums) {
  const SmallMatrix inertia =
      sums.metric.bottomRightCorner<3, 3>() + skew(sums.centroid) * skew(sums.centroid);
  const SmallMatrix turns = free.bottomRows(3);
  const Spectrum shares =
      spectrum_of(turns.transpose() * inertia * turns, free.transpose() * SmallMatrix(sums.metric) * free);
  motions = free * shares.vectors;
  rotation_share = shares.values;
}

Directions least_observable(const Linearization& sums, int count) {
  if (count == 0) return {};
  const SmallMatrix principal = observability_of(sums).vectors;
  const SortedMotions sorted(principal.leftCols(count), sums);
  Mat6 basis;
  basis << sorted.motions, principal.rightCols(6 - count);
  for (int k = 0; k < 6; ++k) {
    Vec6 motion = basis.col(k);
    if (k < count && sorted.rotation_share[k] < negligible_rotation_share) {
      motion.head<3>() += motion.tail<3>().cross(sums.centroid);
      motion.tail<3>().setZero();
    }
    for (int earlier = 0; earlier < k; ++earlier)
      motion -= basis.col(earlier).dot(sums.metric * motion) * basis.col(earlier);
    basis.col(k) = motion / sums.displacement(motion);
  }
  return {basis.leftCols(count), basis.rightCols(6 - count)};
}

Directions by_eigenvalues(const Linearization& sums, const Mat6& to_inner, double voxel,
                          const RegistrationOptions& options) {
  const Spectrum normal = spectrum_of(voxel * voxel * to_inner.transpose() * sums.plain_hessian * to_inner);
  const double condition_number = normal.values[0] > 0 ? normal.values[5] / normal.values[0] : HUGE_VAL;
  const double threshold =
      options.rule == DegeneracyRule::condition_number ? condition_number : options.min_eigenvalue;
  const auto count = (normal.values.array() < threshold).count();
  const Mat6 basis = to_inner * Mat6(normal.vectors);
  return {basis.leftCols(count), basis.rightCols(6 - count)};
}

}  // namespace surefoot
