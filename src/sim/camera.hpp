#pragma once

#include "math/se3.hpp"
#include "sim/surfaces.hpp"
#include "surefoot/image.hpp"

namespace surefoot {

struct SimulatedCamera {
  Camera camera{400, 400, 319.5, 199.5};
  int width = 640;
  int height = 400;
  double gain = 1;
  double bias = 0;
  double noise = 1.5;  ///< In grey levels.
};

/// A solid (3D) texture of random blocks, at sizes from 0.1 to 1.6 m.
struct Texture {
  std::uint64_t seed = 1;
  double period = 0;  ///< If it is positive, the solid repeats along x.
};

/// A grey image. Rays that meet nothing see a blank sky.
Image render(const Surfaces& surfaces, const Texture& texture, const SimulatedCamera& camera,
             const Rigid& T_world_camera, Random& random);

}  // namespace surefoot
