#include "core/limits.hpp"
#include "core/options.hpp"
#include "sim/lidar.hpp"
#include "sim/textured_scenes.hpp"

namespace surefoot {
namespace {

/// Crates and pillars on both sides of the way, between `near` and `far` from it.
void furnish(Surfaces& surfaces, double near, double far, Random& random) {
  for (int k = 0; k < 8; ++k) {
    const double side = k % 2 == 0 ? 1 : -1;
    const Vec3 foot{-3 + 2.2 * k + random.uniform(-1, 1), side * random.uniform(near, far), 0};
    const Vec3 size{random.uniform(0.4, 0.9), random.uniform(0.3, 0.6), random.uniform(0.8, 2)};
    if (k % 4 < 2) {
      surfaces.add_box(foot - Vec3(size.x(), size.y(), 1), foot + size);
    } else {
      surfaces.add(Cylinder{foot, Vec3::UnitZ(), 4, size.y() / 2});
    }
  }
}

/// A row of fronts that stand back by different amounts, with the walls that join them.
void add_buildings(Surfaces& surfaces, double side, Random& random) {
  for (double x = -30, before = 8 * side; x < 45;) {
    const double y = side * random.uniform(6, 11);
    const double length = random.uniform(7, 14);
    surfaces.add(Rectangle{{x, before, 0}, {0, y - before, 0}, {0, 0, 9}});
    surfaces.add(Rectangle{{x, y, 0}, {length, 0, 0}, {0, 0, 9}});
    x += length;
    before = y;
  }
}

Vec3 normal_vector(Random& random, double deviation) {
  return Vec3{random.normal(deviation), random.normal(deviation), random.normal(deviation)};
}

/// A hand-held rig, which wanders and sways.
Rigid handheld_pose(double x, Random& random) {
  const Vec3 sway{random.uniform(-0.05, 0.05), random.uniform(-0.05, 0.05), random.uniform(-0.2, 0.2)};
  return {exp_so3(sway),
          Vec3{x + random.uniform(-0.7, 0.7), random.uniform(-0.4, 0.4), random.uniform(1.2, 1.5)}};
}

}  // namespace

void SimulatePlacesOptions::validate() const {
  require_enumerator("SimulatePlacesOptions::scene", scene, TexturedScene::corridor);
  require_between("SimulatePlacesOptions::places", places, 1, 8);
  require_between("SimulatePlacesOptions::translation_offset", translation_offset, 0, limits::magnitude);
  require_between("SimulatePlacesOptions::rotation_offset", rotation_offset, 0, limits::magnitude);
}

Surfaces lay_out_textured(TexturedScene scene, Random& random) {
  Surfaces surfaces;
  if (scene == TexturedScene::corridor) {
    surfaces.add_box({-100, -1.3, 0}, {100, 1.3, 2.8});
  } else if (scene == TexturedScene::hall) {
    surfaces.add_box({-6, -5, 0}, {16, 6, 4});
    furnish(surfaces, 1.8, 4, random);
  } else {
    surfaces.add(Rectangle{{-100, -100, 0}, {200, 0, 0}, {0, 200, 0}});
    add_buildings(surfaces, 1, random);
    add_buildings(surfaces, -1, random);
    furnish(surfaces, 3, 5, random);
  }
  return surfaces;
}

SimulatedPlaces simulate_places(const SimulatePlacesOptions& options, const Texture& texture) {
  options.validate();
  Random random(options.seed);
  const auto surfaces = std::make_shared<const Surfaces>(lay_out_textured(options.scene, random));
  Rigid mounting{{}, {0.06, -0.1, -0.05}};
  mounting.rotation << 0, -1, 0, 0, 0, -1, 1, 0, 0;
  SimulatedPlaces simulated;
  simulated.rig.camera = SimulatedCamera().camera;
  simulated.rig.T_camera_sensor = mounting.isometry();

  const auto loader = [&](const Rigid& truth, const Rigid& odometry,
                          const SimulatedCamera& camera) -> KeyframeLoader {
    return [=, seed = random.bits()] {
      Random noise(seed);
      const Lidar lidar{.rings = 64, .columns = 720, .vertical_field_of_view = std::numbers::pi / 2};
      return Keyframe{scan_with_lidar(*surfaces, lidar, truth.isometry(), noise),
                      render(*surfaces, texture, camera, truth * mounting.inverse(), noise),
                      {odometry.isometry()}};
    };
  };
  const Rigid error{exp_so3(normal_vector(random, options.rotation_offset)),
                    normal_vector(random, options.translation_offset)};
  Rigid drift;
  for (int place = 0; place < options.places; ++place) {
    const Rigid reference = handheld_pose(place, random);
    const Rigid source = handheld_pose(place, random);
    if (place == 0) drift = source * error * source.inverse();
    simulated.places.push_back(
        {loader(reference, reference, {}), loader(source, drift * source, {.gain = 0.75, .bias = 15})});
    simulated.truth.emplace_back(reference.to(source).isometry());
  }
  return simulated;
}

SimulatedPlaces simulate_places(const SimulatePlacesOptions& options) {
  return simulate_places(options, {options.seed});
}

}  // namespace surefoot
