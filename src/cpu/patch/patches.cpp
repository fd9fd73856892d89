#include "cpu/patch/patches.hpp"

#include <algorithm>

#include "core/parallel.hpp"

namespace surefoot::cpu {

std::vector<patch::Outcome> PatchRefiner::refine(const PatchBatch& batch, Monitor& monitor) {
  pyramids_.resize(std::max(pyramids_.size(), batch.images.size()));
  parallel_for(batch.images.size(),
               [&](std::size_t k) { build_pyramid(batch.images[k], batch.plan.levels, pyramids_[k]); });

  // A tenth of a millisecond or more, so that sharing it out costs little.
  constexpr std::size_t chunk = 64;
  const std::size_t count = batch.tasks.size();
  std::vector<patch::Outcome> outcomes(count);
  parallel_for((count + chunk - 1) / chunk, [&](std::size_t index) {
    monitor.poll();
    const std::size_t first = index * chunk;
    refine_tasks(pyramids_.data(), batch.tasks.subspan(first, std::min(chunk, count - first)), batch.plan,
                 &outcomes[first]);
  });
  return outcomes;
}

}  // namespace surefoot::cpu
