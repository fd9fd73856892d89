#pragma once

#include "sim/camera.hpp"
#include "surefoot/simulate_places.hpp"

namespace surefoot {

/// The floor is at z = 0, and the way along the x axis is clear from -2 to 10 m.
Surfaces lay_out_textured(TexturedScene scene, Random& random);

/// With a texture of the caller's choice.
SimulatedPlaces simulate_places(const SimulatePlacesOptions& options, const Texture& texture);

}  // namespace surefoot
