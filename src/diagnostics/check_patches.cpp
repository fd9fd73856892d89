#include "diagnostics/check_patches.hpp"

#include "image/grey.hpp"
#include "sim/camera.hpp"

namespace surefoot {

double patch_difference(const BackendPaths& backend, const BackendPaths& reference, const PatchBatch& batch) {
  constexpr float unrelated = 0.8F;
  Monitor monitor;
  const std::vector<patch::Outcome> outcomes = backend.patch->refine(batch, monitor);
  const std::vector<patch::Outcome> expected = reference.patch->refine(batch, monitor);
  double largest = 0;
  for (std::size_t k = 0; k < expected.size(); ++k) {
    const patch::Outcome& a = outcomes[k];
    const patch::Outcome& b = expected[k];
    const bool untracked = a.quality == 0 && b.quality == 0;
    if (!untracked && a.quality < unrelated && b.quality < unrelated) continue;
    const double error = std::hypot(a.u - b.u, a.v - b.v, a.quality - b.quality);
    largest = a.state != b.state || std::isnan(error) ? HUGE_VAL : std::max(largest, error);
  }
  return largest;
}

double check_patches(const BackendPaths& backend, const BackendPaths& reference, const patch::Plan& plan) {
  Surfaces wall;
  wall.add(Rectangle{{-9, -9, 3}, {18, 0, 0}, {0, 18, 0}});
  Random random(1);
  const Camera camera{100, 100, 60, 45};
  constexpr double roll = 0.05;
  const Image first = render(wall, {}, {camera, 121, 91}, {}, random);
  const Image second =
      render(wall, {}, {camera, 121, 91, 0.8, 10}, {exp_so3({0, 0, roll}), {0.05, -0.03, 0}}, random);
  const std::array images{GreyImage(first, "image").view(), GreyImage(second, "image").view()};
  std::vector<patch::Task> tasks(20);
  for (bool warped = false; patch::Task & task : tasks) {
    const auto x = static_cast<float>(random.uniform(5, 115));
    const auto y = static_cast<float>(random.uniform(5, 85));
    const float turn = (warped = !warped) ? roll : 0;
    task = {0, 1, x, y, x, y, {1, -turn, turn, 1}};
  }
  return patch_difference(backend, reference, {images, tasks, plan});
}

}  // namespace surefoot
