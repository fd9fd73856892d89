#include "place/surfel_terms.hpp"

#include "place/visual_terms.hpp"
#include "registration/uncertainty.hpp"

namespace surefoot::loop {

SurfelTerms::SurfelTerms(const VisitPair& pair, Resolution resolution, const Rigid& pose, double gate,
                         double scale)
    : voxel_(resolution == Resolution::coarse ? pair.coarse_voxel : pair.voxel) {
  inner_.diagonal() << Vec3::Constant(1 / voxel_), Vec3::Ones();
  const auto cloud = resolution == Resolution::coarse ? &Visit::coarse : &Visit::fine;
  const int level = resolution == Resolution::coarsest ? 1 : 0;
  const double spacing = 1 << (level * icp::coarse_bits);
  // Surfels at right angles count as two cells further apart.
  const double normal_weight = 4 * spacing * spacing;
  icp::Placement<double> placement{{},
                                   {},
                                   1,
                                   std::min(gate / voxel_, max_icp_distance),
                                   spacing,
                                   std::sqrt(student_degrees) * scale / voxel_,
                                   normal_weight,
                                   true};
  Mat3::Map(placement.rotation) = pose.rotation.transpose();
  Vec3::Map(placement.translation) =
      (pose.translation / voxel_).cwiseMin(max_icp_distance).cwiseMax(-max_icp_distance);
  const PairQuery query{(pair.reference.*cloud).get(), (pair.source.*cloud).get(), level, placement};
  size_ = query.source->sizes[level];
  pair.monitor.poll();
  sums_ = Linearization(pair.paths.icp->linearize({&query, 1}).front(), pose.rotation);
}

double SurfelTerms::noise() const { return voxel_ * noise_of(sums_); }

Vec6 SurfelTerms::damped_step() const {
  return -(inner_.inverse() *
           Vec6(inverse_of(sums_.hessian + icp_damping * sums_.weight * sums_.metric) * sums_.gradient));
}

SurfelTerms::Calibrated SurfelTerms::calibrated() const {
  // Registration drops a direction at a hard threshold. Here the images can constrain it, so scale each
  // principal motion's information smoothly, down to the part that is not noise in the normals. A higher
  // threshold relies more on the images.
  constexpr double soft_threshold = 0.002;
  // The Hessian has that noise added, and the visible part has it subtracted.
  const Spectrum principal = spectrum_of((sums_.hessian + sums_.visible) / (2 * sums_.weight), sums_.metric);
  const Mat6 basis = principal.vectors;
  const Mat6 hessian = basis.transpose() * sums_.hessian * basis + 1e-9 * sums_.weight * Mat6::Identity();
  Calibrated result;
  Vec6 kept;
  for (int k = 0; k < 6; ++k) {
    const double observability = std::max(principal.values[k], 0.0);
    kept[k] = std::pow(std::min(1.0, observability * sums_.weight / hessian(k, k)) * observability /
                           std::hypot(observability, soft_threshold),
                       2);
    if (observability < RegistrationOptions().min_observability)
      result.free.emplace_back(inner_.inverse() * basis.col(k) / voxel_);
  }
  const Mat6 root = kept.cwiseSqrt().asDiagonal() * basis.transpose() * sums_.metric * inner_;
  const Vec6 step = -Mat6(inverse_of(hessian)) * (basis.transpose() * sums_.gradient);
  const Mat6 weighted = root.transpose() * hessian / calibrated_variance(sums_);
  result.information = weighted * root;
  result.gradient = -weighted * kept.cwiseSqrt().cwiseProduct(step);
  return result;
}

}  // namespace surefoot::loop
