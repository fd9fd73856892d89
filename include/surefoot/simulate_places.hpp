#pragma once

#include <cstdint>
#include <vector>

#include "surefoot/export.hpp"
#include "surefoot/loop_closure_io.hpp"

namespace surefoot {

enum class TexturedScene {
  hall,      ///< Indoors, with crates and pillars.
  street,    ///< Outdoors, between buildings.
  corridor,  ///< Flat walls whose ends are out of range, so that only the images say how far along it is.
};

struct SUREFOOT_API SimulatePlacesOptions {
  TexturedScene scene = TexturedScene::hall;  ///< What the two passes see.
  int places = 3;                             ///< From 1 to 8, a metre apart.
  /// The drift between the passes: the standard deviation of the first place's error along each axis, in
  /// metres.
  double translation_offset = 5;
  double rotation_offset = 1;  ///< The same for the rotation, in radians.
  std::uint64_t seed = 1;      ///< The drift does not change the scene or the route.

  /// Throws an Error that names the field that is wrong.
  void validate() const;
};

/// Two passes of a LiDAR and a camera, in different light. Keyframes are rendered when they are loaded.
struct SimulatedPlaces : Places {
  std::vector<Pose3d> truth;  ///< T_reference_source at each place.
};

SUREFOOT_API SimulatedPlaces simulate_places(const SimulatePlacesOptions& options = {});

}  // namespace surefoot
