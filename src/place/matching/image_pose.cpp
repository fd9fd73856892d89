#include "place/matching/image_pose.hpp"

#include "math/small_matrix.hpp"
#include "math/statistics.hpp"

namespace surefoot::loop {
namespace {

/// The largest squared reprojection error of an inlier, to the nearest integer. A higher probability keeps
/// more true patches, and more chance ones.
const double inlier_limit = std::round(chi2_quantile(2, 0.9975));
/// Fewer inliers may agree by chance, so they contribute no information to the joint estimate.
constexpr std::size_t min_inliers = 8;

/// On the full picture alone, where a patch is least likely to straddle an edge in depth.
constexpr patch::Plan narrow_search{1, patch::Search::correlation, 7, 7, 10};
/// A smaller search, used when the wide one found most patches and so left little pose error.
constexpr patch::Plan confirming_search{1, patch::Search::correlation, 3, 4, 10};

// Rolling shutter and errors of the intrinsics are common to all patches. They add these standard deviations
// to the rig's: an angle, and a share of the motion between the views. Larger values trust the images less.
constexpr double image_rotation_deviation = 0.015;
constexpr double image_translation_share = 0.02;

double median_radius(const std::vector<Vec3>& points) {
  if (points.empty()) return 0;
  std::vector<double> values(points.size());
  Vec3 middle;
  for (int axis = 0; axis < 3; ++axis) {
    std::ranges::transform(points, values.begin(), [axis](const Vec3& point) { return point[axis]; });
    middle[axis] = median(values);
  }
  std::ranges::transform(points, values.begin(), [&](const Vec3& point) { return (point - middle).norm(); });
  return median(values);
}

}  // namespace

ImagePose::ImagePose(const VisitPair& pair, const Rigid& start) : pair_(pair), cameras_(pair.cameras(start)) {
  const Rigid first = cameras_;
  patches_ = match_patches(pair, cameras_, wide_search, 2);
  fit({8, 4, 2, 1});
  if (patches_.found.size() < min_inliers) cameras_ = first;
  const bool majority_found = patches_.found.size() > std::max(patches_.tried.size() / 2, 4 * min_inliers);
  patches_ = match_patches(pair, cameras_, majority_found ? confirming_search : narrow_search);
  fit({3, 1.5, 1, 1});
}

void ImagePose::fit(std::initializer_list<double> deviation_scales) {
  // A weak prior, which keeps the Hessian invertible in directions that the patches do not constrain.
  const Mat6 prior =
      isotropic_covariance(1 / pair_.coarse_voxel, pair_.source.scan.range / pair_.coarse_voxel);
  const Rigid first = cameras_;
  const double deviation = ray_deviation(pair_);
  for (const double scale : deviation_scales) {
    NormalEquations equations;
    for (const ImageMatch& match : patches_.found) {
      const Term term = reprojection_term(match, cameras_, scale * deviation);
      if (term.squared < 4 * inlier_limit) equations.add(term);
    }
    covariance_ = inverse_of(equations.hessian + prior);
    cameras_ = cameras_ * exp_se3(-covariance_ * (equations.gradient + prior * log_se3(first.to(cameras_))));
  }
  std::erase_if(patches_.found, [&](const ImageMatch& match) {
    return !(reprojection_term(match, cameras_, deviation).squared < inlier_limit);
  });
}

Vec6 ImagePose::offset(const Rigid& pose) const {
  return log_se3(
      (pair_.reference.T_camera_sensor.inverse() * cameras_ * pair_.source.T_camera_sensor).to(pose));
}

Mat6 ImagePose::information() const {
  if (patches_.found.size() < min_inliers) return Mat6::Zero();
  // Neighbouring patches share pixels and surfels, so their errors are correlated.
  constexpr double inflation = 4;
  const double moved =
      cameras_.translation.norm() + log_so3(cameras_.rotation).norm() * pair_.source.scan.range;
  const Mat6 covariance =
      inflation * covariance_ + rig_covariance(pair_, cameras_) +
      isotropic_covariance(image_translation_share * (moved + 5 * pair_.voxel), image_rotation_deviation);
  const Mat6 to_camera = adjoint(pair_.source.T_camera_sensor);
  return to_camera.transpose() * Mat6(inverse_of(covariance)) * to_camera;
}

double ImagePose::spread() const {
  std::vector<Vec3> points(patches_.found.size());
  std::ranges::transform(patches_.found, points.begin(),
                         [&](const ImageMatch& match) { return match.point(cameras_); });
  return median_radius(points) / (median_radius(patches_.tried) + 1e-9);
}

}  // namespace surefoot::loop
