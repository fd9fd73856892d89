#include "place/candidate.hpp"

#include "math/small_matrix.hpp"
#include "place/matching/image_pose.hpp"
#include "place/surfel_terms.hpp"

namespace surefoot::loop {

Visibility::Visibility(const VisitPair& pair, const Rigid& pose, double tolerance) {
  constexpr std::size_t samples = 500;
  const auto accumulate = [&](const Visit& from, const Visit& to, const Rigid& T_to_from) {
    for (std::size_t k = 0; k < samples; ++k) {
      const Vec3f& centre = from.coarse_surfels[k * from.coarse_surfels.size() / samples].centre;
      const RangeMap::Sight sight = to.ranges.classify((T_to_from * centre.cast<double>()).cast<float>(),
                                                       static_cast<float>(tolerance));
      on_surface += sight == RangeMap::Sight::on_surface ? 0.5 / samples : 0;
      in_free_space += sight == RangeMap::Sight::in_free_space ? 0.5 / samples : 0;
    }
  };
  accumulate(pair.source, pair.reference, pose);
  accumulate(pair.reference, pair.source, pose.inverse());
}

// A floor overlaps at many wrong poses, so a free-space violation weighs four times as much as an overlap.
double Visibility::score() const { return on_surface - 4 * in_free_space; }

Rigid align_coarse(const VisitPair& pair, Rigid pose, double reach) {
  constexpr int max_steps = 20;
  const double near = 1.5 * pair.coarse_voxel;
  for (int step = 0; step < max_steps; ++step) {
    const SurfelTerms terms(pair, reach > 2 * near ? Resolution::coarsest : Resolution::coarse, pose, reach,
                            reach / 6);
    if (terms.empty()) break;
    const Vec6 motion = terms.damped_step();
    pose = pose * exp_se3(motion);
    const double moved = terms.displacement(motion);
    if (reach <= near && moved < 0.05 * pair.coarse_voxel) break;
    if (moved < 0.1 * reach || step % 4 == 3) reach = std::max(near, reach / 2);
  }
  return pose;
}

Candidate refine_jointly(const VisitPair& pair, const Rigid& start) {
  constexpr int max_steps = 12;
  const ImagePose images(pair, start);
  const Mat6 image_information = images.information();
  Candidate candidate{
      .pose = start, .patches = images.tried(), .inliers = images.inliers(), .spread = images.spread()};
  // Cap the information: motion during a sweep and sensor distortion are common to all points, and do not
  // average out.
  const Mat6 max_information = isotropic_covariance(1 / (0.05 * pair.voxel), 1 / 0.001);
  const Mat6 weak_prior = isotropic_covariance(1 / pair.source.scan.range, 1);
  double scale = 0.3 * pair.voxel;
  for (int step = 0; step < max_steps; ++step) {
    const SurfelTerms terms(pair, Resolution::fine, candidate.pose, 2 * pair.voxel, scale);
    if (terms.empty()) break;
    SurfelTerms::Calibrated surfaces = terms.calibrated();
    // This factor turns H into (H^-1 + max_information^-1)^-1, even if H is singular.
    const Mat6 cap = max_information * Mat6(inverse_of(max_information + surfaces.information));
    const Mat6 information = cap * surfaces.information + weak_prior;
    const Vec6 offset = images.offset(candidate.pose);
    candidate.covariance = inverse_of(information + image_information);
    const Vec6 motion = -candidate.covariance * (cap * surfaces.gradient + image_information * offset);
    candidate.pose = candidate.pose * exp_se3(motion);
    candidate.overlap = terms.overlap();
    candidate.free = std::move(surfaces.free);
    candidate.disagreement = (offset + motion).dot(image_information * (offset + motion));
    scale = std::max(terms.noise(), scale / 2);
    if (step > 0 && terms.displacement(motion) < 0.02 * pair.voxel) break;
  }
  // Add unmodelled errors, which grow with the translation and rotation between the views.
  const double turn = log_so3(candidate.pose.rotation).norm();
  candidate.covariance += isotropic_covariance(
      0.1 * pair.voxel + 0.006 * candidate.pose.translation.norm() + 0.02 * turn * pair.source.scan.range,
      0.001 + 0.015 * turn);
  candidate.visibility = Visibility(pair, candidate.pose, pair.coarse_voxel);
  return candidate;
}

}  // namespace surefoot::loop
