#include "cuda/gnc/gnc.hpp"

#include <memory>

#include "core/parallel.hpp"
#include "cuda/gnc/large.hpp"
#include "cuda/gnc/transfer.hpp"

namespace surefoot::cuda {
namespace {

class GncRun {
 public:
  GncRun(Gpu& gpu, GncBatch batch, const GncSchedule& schedule, Monitor& monitor)
      : gpu_(&gpu),
        schedule_(schedule),
        monitor_(&monitor),
        packed_(batch.size()),
        solutions_(batch.size()),
        stalled_(batch.size()) {
    parallel_for(batch.size(), [&](std::size_t k) { packed_[k] = std::make_unique<PackedGnc>(*batch[k]); });
  }

  std::vector<GncSolution> solve() {
    solve_small();
    for (std::size_t k = 0; k < packed_.size(); ++k) {
      if (fits_block(k) && !stalled_[k]) continue;
      solutions_[k] = solve_large(*gpu_, *packed_[k], schedule_, stalled_[k] != 0, *monitor_);
    }
    return std::move(solutions_);
  }

 private:
  [[nodiscard]] bool fits_block(std::size_t k) const {
    return packed_[k]->rows <= schedule_.max_block_unknowns;
  }

  void solve_small() {
    std::size_t wanted = 0;
    for (std::size_t k = 0; k < packed_.size(); ++k) wanted += fits_block(k) ? packed_[k]->device_bytes() : 0;
    const std::size_t room = Gpu::room_for(gpu_->arena, wanted);
    std::vector<std::size_t> part;
    std::size_t used = 0;
    for (std::size_t k = 0; k < packed_.size(); ++k) {
      if (!fits_block(k)) continue;
      const std::size_t bytes = packed_[k]->device_bytes();
      if (used + bytes > room) {
        solve_in_blocks(part);
        part.clear();
        used = 0;
      }
      part.push_back(k);
      used += bytes;
    }
    solve_in_blocks(part);
  }

  void solve_in_blocks(const std::vector<std::size_t>& part) {
    if (part.empty()) return;
    monitor_->poll();
    std::vector<const PackedGnc*> problems;
    problems.reserve(part.size());
    for (const std::size_t k : part) problems.push_back(packed_[k].get());
    GncTransfer transfer(*gpu_, problems);
    const GncLimits limits{schedule_.continuation, schedule_.max_iterations, schedule_.max_pcg_iterations};
    check(launch_gnc_blocks(transfer.device_views(), static_cast<int>(part.size()), limits, gpu_->stream()),
          "launching GNC");
    transfer.download();
    parallel_for(part.size(), [&](std::size_t index) {
      const GncOutcome outcome = transfer.outcome(index);
      stalled_[part[index]] = outcome.end == GncEnd::pcg_failed;
      solutions_[part[index]] = transfer.solution(index, outcome);
    });
  }

  Gpu* gpu_;
  GncSchedule schedule_;
  Monitor* monitor_;
  std::vector<std::unique_ptr<PackedGnc>> packed_;
  std::vector<GncSolution> solutions_;
  std::vector<std::uint8_t> stalled_;  ///< Conjugate gradients failed in its thread block.
};

}  // namespace

std::vector<GncSolution> solve_gnc(Gpu& gpu, GncBatch batch, const GncSchedule& schedule, Monitor& monitor) {
  return GncRun(gpu, batch, schedule, monitor).solve();
}

}  // namespace surefoot::cuda
