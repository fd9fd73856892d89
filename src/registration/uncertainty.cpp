#include "registration/uncertainty.hpp"

namespace surefoot {
namespace {

/// In voxels. It keeps the information finite for noise-free clouds.
constexpr double min_noise = 1e-3;

// Residuals are not independent: neighbours share normals and target points, and a scan pattern biases whole
// surfaces alike. `./dev bench calibration` measures how well these two allow for that.
constexpr double variance_inflation = 3;
/// The effective number of independent matches approaches this as the matches grow. Larger gives a tighter
/// covariance, and more risk of overconfidence.
constexpr double independent_matches = 150;

}  // namespace

double noise_of(const Linearization& sums) { return std::max(sums.residual(), min_noise); }

double calibrated_variance(const Linearization& sums) {
  return std::pow(noise_of(sums), 2) * (variance_inflation + sums.weight / independent_matches);
}

Mat6 calibrated_information(const Linearization& sums, const Directions& directions) {
  // Removes a motion's free part, as measured by the displacement of the matched points.
  const SmallMatrix& free = directions.free;
  const SmallMatrix metric_free = free.transpose() * SmallMatrix(sums.metric);
  const Mat6 projector = Mat6::Identity() - Mat6(free * inverse_of(metric_free * free) * metric_free);
  return projector.transpose() * sums.hessian * projector / calibrated_variance(sums);
}

}  // namespace surefoot
