#include "place/depth_map.hpp"

#include <algorithm>

namespace surefoot::loop {
namespace {

/// In pixels. A cell only chooses the surfel, and the depth is then exact for the pixel.
constexpr int depth_cell = 6;
/// In voxels. Discs of this size leave no gap in a surface.
constexpr float disc_radius = 0.85F;
/// Below this cosine between ray and normal, the intersection with the plane is ill-conditioned, so use the
/// surfel's own depth.
constexpr float min_incidence_cosine = 0.05F;

/// The depth at which a ray meets the surfel's plane; one without a plane faces the camera.
float depth_along(const Surfel& surfel, const Vec3f& ray) {
  if (!surfel.planar) return surfel.centre.z();
  return surfel.normal.dot(surfel.centre) / std::min(surfel.normal.dot(ray), -1e-6F);
}

}  // namespace

DepthMap::DepthMap(const std::vector<Surfel>& surfels, double voxel, const Rigid& T_camera_sensor,
                   const Camera& camera, int width, int height)
    : camera_(camera),
      voxel_(static_cast<float>(voxel)),
      columns_((width + depth_cell - 1) / depth_cell),
      rows_((height + depth_cell - 1) / depth_cell) {
  const Eigen::Matrix3f rotation = T_camera_sensor.rotation.cast<float>();
  const Vec3f translation = T_camera_sensor.translation.cast<float>();
  std::vector<simd::Disc> discs;
  discs.reserve(surfels.size());
  visible_.reserve(surfels.size());
  for (const Surfel& surfel : surfels) {
    const Vec3f centre = rotation * surfel.centre + translation;
    if (centre.z() < 4 * voxel_) continue;
    const Vec3f normal = rotation * surfel.normal;
    const bool faces = normal.dot(centre) < -min_incidence_cosine * centre.norm();
    const Surfel seen{centre, faces ? normal : Vec3f::Zero(), faces && surfel.planar};
    const simd::Disc disc = disc_of(seen);
    if (disc.left == disc.right || disc.top == disc.bottom) continue;
    visible_.push_back(seen);
    discs.push_back(disc);
  }
  const Vec3f first = ray_through(camera, {0.5 * depth_cell, 0.5 * depth_cell}).cast<float>();
  cells_ = simd::draw_discs(discs, {first.x(), first.y(), static_cast<float>(depth_cell / camera.fx),
                                    static_cast<float>(depth_cell / camera.fy), columns_, rows_});
}

simd::Disc DepthMap::disc_of(const Surfel& surfel) const {
  const float radius = disc_radius * voxel_;
  const Vec3f& centre = surfel.centre;
  const double inverse_depth = 1 / centre.z();
  const auto cell = [&](double along, int side, double focal, double principal, int count) {
    const double place =
        (focal * (along + side * double{radius}) * inverse_depth + principal) * (1.0 / depth_cell);
    return static_cast<int>(std::clamp<double>(place + 0.5 * (1 + side), 0, count));
  };
  const Vec3f normal = surfel.planar ? surfel.normal : Vec3f(0, 0, -1);
  return {{centre.x(), centre.y(), centre.z()},
          {normal.x(), normal.y(), normal.z()},
          radius + static_cast<float>(depth_cell / camera_.fx) * centre.z(),
          cell(centre.x(), -1, camera_.fx, camera_.cx, columns_),
          cell(centre.x(), 1, camera_.fx, camera_.cx, columns_),
          cell(centre.y(), -1, camera_.fy, camera_.cy, rows_),
          cell(centre.y(), 1, camera_.fy, camera_.cy, rows_)};
}

std::optional<SurfacePoint> DepthMap::at(const Pixel& pixel) const {
  if (!(pixel.x >= 0 && pixel.y >= 0 && pixel.x < depth_cell * columns_ && pixel.y < depth_cell * rows_))
    return {};
  const int index =
      cells_[static_cast<int>(pixel.y) / depth_cell * columns_ + static_cast<int>(pixel.x) / depth_cell];
  if (index < 0) return {};
  const Surfel& surfel = visible_[index];
  const Vec3 ray = ray_through(camera_, pixel);
  const double depth = depth_along(surfel, ray.cast<float>());
  if (!(depth > voxel_ && depth < 2 * surfel.centre.z())) return {};
  // The depth error from motion during a sweep, or from a depth camera's distortion.
  const double common = 0.01 * depth;
  const Vec3 normal = surfel.normal.isZero(0) ? Vec3(-ray.normalized()) : surfel.normal.cast<double>();
  return SurfacePoint{depth * ray, normal,
                      common + voxel_ * (surfel.planar ? 0.1 / std::abs(normal.dot(ray)) : 0.5)};
}

}  // namespace surefoot::loop
