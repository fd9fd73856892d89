#pragma once

#include <optional>

#include "place/surfels.hpp"
#include "place/vector_kernels.hpp"
#include "surefoot/image.hpp"

namespace surefoot::loop {

inline Vec3 ray_through(const Camera& camera, const Pixel& pixel) {
  return {(pixel.x - camera.cx) / camera.fx, (pixel.y - camera.cy) / camera.fy, 1};
}

inline Pixel project(const Camera& camera, const Vec3& point) {
  return {camera.fx * point.x() / point.z() + camera.cx, camera.fy * point.y() / point.z() + camera.cy};
}

/// What a pixel sees, in the camera's frame.
struct SurfacePoint {
  Vec3 point;
  Vec3 normal;
  double deviation;  ///< Of its depth.
};

/// Surfels rendered as discs into a camera.
class DepthMap {
 public:
  DepthMap() = default;
  DepthMap(const std::vector<Surfel>& surfels, double voxel, const Rigid& T_camera_sensor,
           const Camera& camera, int width, int height);

  [[nodiscard]] std::optional<SurfacePoint> at(const Pixel& pixel) const;

 private:
  [[nodiscard]] simd::Disc disc_of(const Surfel& surfel) const;

  Camera camera_;
  float voxel_ = 0;
  int columns_ = 0;
  int rows_ = 0;
  std::vector<Surfel> visible_;      ///< In the camera's frame.
  std::vector<std::int32_t> cells_;  ///< Positions in `visible_`, or -1.
};

}  // namespace surefoot::loop
