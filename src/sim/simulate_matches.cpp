#include "surefoot/simulate_matches.hpp"

#include <algorithm>

#include "core/limits.hpp"
#include "core/options.hpp"
#include "core/random.hpp"
#include "math/se3.hpp"

namespace surefoot {
namespace {

constexpr StereoRig kitti_rig{{718.856, 718.856, 607.193, 185.216}, 0.537};
constexpr Pixel picture_size{1241, 376};

/// Points in a rectangle of the previous left view and a range of depths, and how they move.
struct MovingPart {
  Pixel corner;
  Pixel size;
  double nearest;
  double furthest;
  Rigid motion;
};

StereoMatch seen_match(const MovingPart& part, Random& random) {
  const Camera& camera = kitti_rig.camera;
  const auto view = [&](const Vec3& point, double offset) {
    return Pixel{camera.cx + camera.fx * (point.x() - offset) / point.z(),
                 camera.cy + camera.fy * point.y() / point.z()};
  };
  const auto inside = [](const Pixel& p) {
    return p.x >= 0 && p.y >= 0 && p.x < picture_size.x && p.y < picture_size.y;
  };
  // A fast turn can take most of an object out of the picture, so the tries are limited.
  for (int tries = 0;; ++tries) {
    const Pixel pixel{part.corner.x + random.uniform(0, part.size.x),
                      part.corner.y + random.uniform(0, part.size.y)};
    const Vec3 before = random.uniform(part.nearest, part.furthest) *
                        Vec3{(pixel.x - camera.cx) / camera.fx, (pixel.y - camera.cy) / camera.fy, 1};
    const Vec3 after = part.motion * before;
    const StereoMatch match{pixel, view(before, kitti_rig.baseline), view(after, 0),
                            view(after, kitti_rig.baseline)};
    if (after.z() > 1 &&
        (tries > 100 || (inside(match.previous_right) && inside(match.left) && inside(match.right))))
      return match;
  }
}

void make_wrong(StereoMatch& match, WrongMatch model, Random& random) {
  const auto jump = [&] {
    const double sign = random.below(2) == 0 ? 1 : -1;
    return sign * random.uniform(2, 100);
  };
  const Pixel shift{jump(), jump()};
  const std::array views{&match.previous_left, &match.previous_right, &match.left, &match.right};
  const int first = model == WrongMatch::shifted_view ? random.below(4) : 2;
  for (int k = first; k <= (model == WrongMatch::shifted_view ? first : 3); ++k)
    *views[k] = {views[k]->x + shift.x, views[k]->y + shift.y};
}

MovingPart lorry_ahead(const Rigid& motion, Random& random) {
  constexpr Pixel size{320, 200};
  const Pixel corner{random.uniform(150, picture_size.x - size.x - 150), random.uniform(40, 140)};
  const double heading = random.uniform(0, 2 * std::numbers::pi);
  const Vec3 step = random.uniform(0.5, 1.5) * Vec3(std::cos(heading), 0, std::sin(heading));
  return {corner, size, 10, 14, motion * Rigid{Mat3::Identity(), step}};
}

}  // namespace

void SimulateMatchesOptions::validate() const {
  require_between("SimulateMatchesOptions::matches", matches, 0, limits::matches);
  require_between("SimulateMatchesOptions::noise", noise, 0, 100);
  require_enumerator("SimulateMatchesOptions::model", model, WrongMatch::moving_object);
  require_between("SimulateMatchesOptions::rate", rate, 0, 1);
  require_between("SimulateMatchesOptions::speed", speed, 0, 3);
}

SimulatedMatches simulate_matches(const SimulateMatchesOptions& options) {
  options.validate();
  Random random(options.seed);
  const Vec3 forward{random.normal(0.1), random.normal(0.03), random.uniform(0.7, 1.3)};
  const Vec3 turn{random.normal(0.01), random.normal(0.03), random.normal(0.01)};
  const Rigid step{exp_so3(options.speed * turn), options.speed * forward};
  const MovingPart background{{0, 0}, picture_size, 4, 50, step.inverse()};
  const MovingPart lorry = lorry_ahead(background.motion, random);

  SimulatedMatches scene{kitti_rig, {}, step.isometry(), {}};
  scene.frame.matches.reserve(options.matches);
  auto wrong_left = static_cast<int>(std::lround(options.rate * options.matches));
  for (int k = 0; k < options.matches; ++k) {
    const bool wrong = random.below(options.matches - k) < wrong_left;
    const bool on_lorry = wrong && options.model == WrongMatch::moving_object;
    StereoMatch& match = scene.frame.matches.emplace_back(seen_match(on_lorry ? lorry : background, random));
    for (Pixel* view : {&match.previous_left, &match.previous_right, &match.left, &match.right})
      *view = {view->x + random.normal(options.noise), view->y + random.normal(options.noise)};
    if (!wrong) continue;
    if (!on_lorry) make_wrong(match, options.model, random);
    scene.outliers.push_back(k);
    --wrong_left;
  }
  return scene;
}

}  // namespace surefoot
