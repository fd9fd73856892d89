#include "loop_closure/depth_map.hpp"

#include <algorithm>

namespace surefoot::loop {
namespace {

/// In pixels. A cell only chooses the surfel, and the depth is then exact for the pixel.
constexpr int depth_cell = 6;
/// In voxels. Discs of this size leave no gap in a surface.
constexpr float disc_radius = 0.85F;
/// At a flatter angle than this cosine, a ray's depth is no better than the surfel's own.
constexpr float grazing = 0.05F;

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
      rows_((height + depth_cell - 1) / depth_cell),
      cells_(static_cast<std::size_t>(columns_) * rows_) {
  const Eigen::Matrix3f rotation = T_camera_sensor.rotation.cast<float>();
  const Vec3f translation = T_camera_sensor.translation.cast<float>();
  for (const Surfel& surfel : surfels) {
    const Vec3f centre = rotation * surfel.centre + translation;
    if (centre.z() < 4 * voxel_) continue;
    const Vec3f normal = rotation * surfel.normal;
    const bool faces = normal.dot(centre) < -grazing * centre.norm();
    draw({centre, faces ? normal : Vec3f::Zero(), faces && surfel.planar});
  }
}

void DepthMap::draw(const Surfel& surfel) {
  const float radius = disc_radius * voxel_;
  const Pixel middle = project(camera_, surfel.centre.cast<double>());
  const auto cells_within = [&](double centre, double focal, int count) {
    const double reach = focal * radius / surfel.centre.z() + 0.5 * depth_cell;
    const auto cell = [count](double place) {
      return static_cast<int>(std::clamp<double>(place / depth_cell + 0.5, 0, count));
    };
    return std::pair(cell(centre - reach), cell(centre + reach));
  };
  const auto [left, right] = cells_within(middle.x, camera_.fx, columns_);
  const auto [top, bottom] = cells_within(middle.y, camera_.fy, rows_);
  if (left == right || top == bottom) return;
  const auto index = static_cast<int>(visible_.size());
  visible_.push_back(surfel);
  const auto step = static_cast<float>(depth_cell / camera_.fx);
  const float widest = radius + step * surfel.centre.z();
  for (int row = top; row < bottom; ++row) {
    Vec3f ray = ray_through(camera_, {depth_cell * (left + 0.5), depth_cell * (row + 0.5)}).cast<float>();
    for (int column = left; column < right; ++column, ray.x() += step) {
      const float depth = depth_along(surfel, ray);
      const float off_centre = (depth * ray - surfel.centre).norm();
      // Among the discs of one surface, the ray belongs to the one whose centre is nearest.
      const float cost = depth + 2 * off_centre;
      Cell& cell = cells_[row * columns_ + column];
      if (off_centre < widest && cost < cell.cost) cell = {cost, index};
    }
  }
}

std::optional<SurfacePoint> DepthMap::at(const Pixel& pixel) const {
  if (!(pixel.x >= 0 && pixel.y >= 0 && pixel.x < depth_cell * columns_ && pixel.y < depth_cell * rows_))
    return {};
  const int index =
      cells_[static_cast<int>(pixel.y) / depth_cell * columns_ + static_cast<int>(pixel.x) / depth_cell]
          .surfel;
  if (index < 0) return {};
  const Surfel& surfel = visible_[index];
  const Vec3 ray = ray_through(camera_, pixel);
  const double depth = depth_along(surfel, ray.cast<float>());
  if (!(depth > voxel_ && depth < 2 * surfel.centre.z())) return {};
  // What a sweep's motion or a depth camera's distortion adds.
  const double common = 0.01 * depth;
  const Vec3 normal = surfel.normal.isZero(0) ? Vec3(-ray.normalized()) : surfel.normal.cast<double>();
  return SurfacePoint{depth * ray, normal,
                      common + voxel_ * (surfel.planar ? 0.1 / std::abs(normal.dot(ray)) : 0.5)};
}

}  // namespace surefoot::loop
