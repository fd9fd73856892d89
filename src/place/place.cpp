#include "place/place.hpp"
#include "math/statistics.hpp"

namespace surefoot::loop {
namespace {

/// The cap on one match's squared error, to three decimals. Without it one wrong match could fail the test.
const double max_epipolar_term = std::round(1000 * chi2_quantile(1, 0.99)) / 1000;

}  // namespace

AlignedPlace aligned_place(const VisitPair& pair, const Rigid& pose, const Mat6& covariance,
                           std::vector<ImageMatch> matches) {
  AlignedPlace place;
  place.pose = {orthonormalized(pose.rotation), pose.translation};
  place.result.T_reference_source = place.pose.isometry();
  place.covariance = covariance;
  place.matches = std::move(matches);
  place.T_reference_camera_sensor = pair.reference.T_camera_sensor;
  place.T_source_camera_sensor = pair.source.T_camera_sensor;
  place.ray_deviation = ray_deviation(pair);
  place.rig_covariance = rig_covariance(pair, pair.cameras(pose));
  return place;
}

void EvidenceTest::add(const AlignedPlace& place, const Rigid& pose, const Mat6& allowance) {
  const Rigid cameras = place.T_reference_camera_sensor * pose * place.T_source_camera_sensor.inverse();
  const Mat6 to_camera = adjoint(place.T_source_camera_sensor);
  const Mat6 covariance = place.rig_covariance + to_camera * allowance * to_camera.transpose();
  for (const ImageMatch& match : place.matches) {
    const Term term = epipolar_term(match, cameras, place.ray_deviation, covariance);
    squared_error += std::min(term.squared, max_epipolar_term);
    count += term.dimension;
  }
}

bool EvidenceTest::passes() const {
  if (count == 0) return true;
  // Wilson and Hilferty's approximation of the 95% quantile of chi-square with `count` degrees of freedom.
  const double spread = 2 / (9 * count);
  return squared_error < count * std::pow(1 - spread + 1.645 * std::sqrt(spread), 3);
}

}  // namespace surefoot::loop
