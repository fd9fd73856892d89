#include "surefoot/patches.hpp"

#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/options.hpp"
#include "core/text.hpp"
#include "image/grey.hpp"
#include "runtime/call.hpp"

namespace surefoot {
namespace {

int radius_on_level(int radius, int levels) { return ((radius - 1) >> (levels - 1)) + 1; }

patch::Plan plan_of(const PatchOptions& options) {
  static_assert(static_cast<int>(PatchSearch::phase) == static_cast<int>(patch::Search::phase) &&
                static_cast<int>(PatchSearch::none) == static_cast<int>(patch::Search::none));
  return {options.levels, static_cast<patch::Search>(options.search),
          radius_on_level(options.radius_x, options.levels),
          radius_on_level(options.radius_y, options.levels), options.max_iterations};
}

patch::Task task_of(const Patch& patch, std::size_t index, int images) {
  if (std::min(patch.reference, patch.source) < 0 || std::max(patch.reference, patch.source) >= images) {
    fail("patch {} joins images {} and {}, but there are {}", index, patch.reference, patch.source,
         counted(images, "image"));
  }
  const auto narrow = [index](double value) {
    // Outside any image, and inside an int.
    constexpr double far = 1e7;
    if (!std::isfinite(value)) fail("patch {} has a number that is not finite", index);
    return static_cast<float>(std::clamp(value, -far, far));
  };
  return {patch.reference,
          patch.source,
          narrow(patch.centre.x),
          narrow(patch.centre.y),
          narrow(patch.guess.x),
          narrow(patch.guess.y),
          {narrow(patch.warp[0]), narrow(patch.warp[1]), narrow(patch.warp[2]), narrow(patch.warp[3])}};
}

PatchMatch match_of(const patch::Outcome& outcome, const Patch& patch, double min_quality) {
  if (outcome.state == patch::State::outside) return {patch.guess, 0, PatchStatus::outside};
  if (outcome.state == patch::State::flat) return {patch.guess, 0, PatchStatus::flat};
  const PatchStatus status = outcome.state == patch::State::ok ? PatchStatus::ok : PatchStatus::not_converged;
  return {{outcome.u, outcome.v},
          outcome.quality,
          outcome.quality < min_quality ? PatchStatus::mismatch : status};
}

}  // namespace

void PatchOptions::validate() const {
  require_enumerator("PatchOptions::search", search, PatchSearch::none);
  require_between("PatchOptions::levels", levels, 1, patch::max_levels);
  // The limit depends on `levels`, so the message names that too.
  const int max_radius = patch::max_radius << (levels - 1);
  for (const auto& [name, radius] : {std::pair{"radius_x", radius_x}, {"radius_y", radius_y}}) {
    if (radius >= 0 && radius <= max_radius) continue;
    fail("PatchOptions::{} must lie between 0 and {} with {}, not {}", name, max_radius,
         counted(levels, "level"), radius);
  }
  require_at_least("PatchOptions::max_iterations", max_iterations, 1);
  require_between("PatchOptions::min_quality", min_quality, -1, 1);
}

PatchResult refine_patches(Context& context, const std::vector<ImageView>& images,
                           const std::vector<Patch>& patches, const PatchOptions& options) {
  options.validate();
  Call call(context, options.progress);
  std::vector<GreyImage> greys(images.size());
  std::vector<GreyView> views(images.size());
  for (std::size_t k = 0; k < images.size(); ++k) {
    greys[k] = GreyImage(images[k], fmt::format("image {}", k));
    views[k] = greys[k].view();
  }
  std::vector<patch::Task> tasks(patches.size());
  for (std::size_t k = 0; k < patches.size(); ++k)
    tasks[k] = task_of(patches[k], k, static_cast<int>(images.size()));

  PatchResult result;
  std::vector<patch::Outcome> outcomes;
  const bool finished = call.run([&] {
    call.monitor().stage("refining patches", 1, 1);
    outcomes = call.refine_patches({views, tasks, plan_of(options)});
  });
  if (finished) {
    result.matches.reserve(patches.size());
    for (std::size_t k = 0; k < patches.size(); ++k)
      result.matches.push_back(match_of(outcomes[k], patches[k], options.min_quality));
    result.status = Status::ok;
    result.message =
        fmt::format("Found {} of {} patches.",
                    std::ranges::count(result.matches, PatchStatus::ok, &PatchMatch::status), patches.size());
  } else {
    mark_cancelled(result);
  }
  call.sign(result);
  return result;
}

}  // namespace surefoot
