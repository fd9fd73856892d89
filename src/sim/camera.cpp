#include "sim/camera.hpp"

#include <algorithm>

namespace surefoot {
namespace {

/// Blocks of unit size and random brightness, whose edges are `blur` wide.
double block_noise(const Vec3& point, double blur, std::uint64_t seed) {
  const Eigen::Array3d cell = point.array().floor();
  const Eigen::Array3d share = ((point.array() - cell - 0.5) / blur + 0.5).max(0).min(1);
  double value = 0;
  for (unsigned corner = 0; corner < 8; ++corner) {
    double weight = 1;
    std::uint64_t key = seed;
    for (unsigned axis = 0; axis < 3; ++axis) {
      const unsigned upper = corner >> axis & 1U;
      weight *= upper != 0 ? share[axis] : 1 - share[axis];
      key = key * 1'000'003 + static_cast<std::int64_t>(cell[axis]) + upper;
    }
    if (weight > 0) value += weight * Random(key).uniform(-1, 1);
  }
  return value;
}

/// Detail that is finer than a pixel's `footprint` fades out, as it would in a lens.
double brightness_at(Vec3 point, double footprint, const Texture& texture) {
  // The blocks lie askew to every wall.
  static const Mat3 askew = exp_so3({0.5, -0.4, 0.7});
  if (texture.period > 0) point.x() = std::remainder(point.x(), texture.period);
  double value = 128;
  for (const double size : {0.1, 0.4, 1.6}) {
    point = askew * point;
    const double blur = 1.5 * footprint / size;
    if (blur < 2)
      value +=
          38 * std::min(1.0, 2 - blur) * block_noise(point / size, std::clamp(blur, 1e-3, 1.0), texture.seed);
  }
  return value;
}

}  // namespace

Image render(const Surfaces& surfaces, const Texture& texture, const SimulatedCamera& camera,
             const Rigid& T_world_camera, Random& random) {
  constexpr double sky = 220;
  constexpr double horizon = 1e4;
  // With a border, so that every pixel has four neighbours.
  const int pitch = camera.width + 2;
  std::vector<Vec3> hits;
  hits.reserve(static_cast<std::size_t>(pitch) * (camera.height + 2));
  for (int y = -1; y <= camera.height; ++y) {
    for (int x = -1; x <= camera.width; ++x) {
      const Vec3 ray((x - camera.camera.cx) / camera.camera.fx, (y - camera.camera.cy) / camera.camera.fy, 1);
      const Vec3 direction = T_world_camera.rotation * ray.normalized();
      hits.emplace_back(std::min(surfaces.cast({T_world_camera.translation, direction}), 2 * horizon) *
                        direction);
    }
  }
  Image image{camera.width, camera.height, PixelFormat::grey8, {}};
  image.bytes.reserve(hits.size());
  for (int y = 1; y <= camera.height; ++y) {
    for (const Vec3* hit = &hits[y * pitch + 1]; hit <= &hits[y * pitch + camera.width]; ++hit) {
      // The nearer neighbour, because the other may lie beyond an edge.
      const auto spacing = [hit](int step) {
        return std::min((hit[step] - *hit).norm(), (hit[-step] - *hit).norm());
      };
      const double value = hit->norm() > horizon
                               ? sky
                               : brightness_at(T_world_camera.translation + *hit,
                                               std::max(spacing(1), spacing(pitch)), texture);
      image.bytes.push_back(std::lround(
          std::clamp(camera.gain * value + camera.bias + random.normal(camera.noise), 0.0, 255.0)));
    }
  }
  return image;
}

}  // namespace surefoot
