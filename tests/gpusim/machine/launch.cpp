#include "gpusim/machine/launch.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "gpusim/core/simulator.hpp"
#include "gpusim/machine/address_space.hpp"
#include "gpusim/machine/warp.hpp"

namespace gpusim {
namespace {

Dimensions coordinates(std::uint64_t index, const Dimensions& size) {
  return {unsigned(index % size[0]), unsigned(index / size[0] % size[1]),
          unsigned(index / size[0] / size[1])};
}

class Grid {
 public:
  Grid(const Launch& launch, Simulator& simulator)
      : launch_(launch),
        memory_(launch, simulator.memory),
        machine_{*launch.kernel,
                 memory_,
                 simulator.timeline,
                 simulator.totals.thread_instructions,
                 std::mt19937_64(simulator.settings.seed),
                 simulator.settings.profile ? &simulator.profiles[launch.kernel->name] : nullptr} {
    const unsigned threads = launch.threads_per_block();
    for (unsigned first = 0; first < threads; first += limits::warp_size) {
      warps_.emplace_back(machine_, first, std::min(limits::warp_size, threads - first));
    }
  }

  void run() {
    std::vector<std::uint64_t> blocks(launch_.blocks());
    std::iota(blocks.begin(), blocks.end(), 0);
    // A block that waits for an earlier one, as in CUB's scans, would wait for ever if it ran first.
    if (!machine_.kernel.polls_global_memory) std::ranges::shuffle(blocks, machine_.random);

    machine_.timeline.begin_launch();
    for (const std::uint64_t block : blocks) {
      try {
        run_block(block);
      } catch (const FaultError& error) {
        throw error.within(fmt::format("block {}", block));
      }
    }
  }

 private:
  void run_block(std::uint64_t block) {
    machine_.timeline.begin_block();
    memory_.begin_block();
    for (Warp& warp : warps_) {
      set_special_registers(warp, block);
      warp.start();
    }
    run_warps();
    while (std::ranges::any_of(warps_, [](const Warp& warp) { return warp.live() != 0; })) {
      pass_barrier();
      run_warps();
    }
  }

  void set_special_registers(Warp& warp, std::uint64_t block) const {
    ThreadPosition at{{}, launch_.block_size, coordinates(block, launch_.grid_size), launch_.grid_size, 0};
    for (unsigned lane = 0; lane < limits::warp_size; ++lane) {
      at.index = warp.first_thread() + lane;
      at.thread = coordinates(at.index, launch_.block_size);
      for (const Kernel::Special& special : machine_.kernel.specials) {
        warp[special.where][lane] = special.value(at, special.axis);
      }
    }
  }

  /// Runs every warp until it has exited or waits at a barrier.
  void run_warps() {
    for (Warp& warp : warps_) running_.push_back(&warp);
    while (!running_.empty()) {
      std::ranges::shuffle(running_, machine_.random);
      std::erase_if(running_, [](Warp* warp) { return warp->run(); });
    }
  }

  /// Returns the barrier at which every thread of the block waits.
  const Instruction& common_barrier() const {
    const std::uint32_t barrier = std::ranges::find_if(warps_, &Warp::live)->barrier();
    unsigned arrived = 0;
    for (const Warp& warp : warps_) arrived += std::popcount(warp.lanes_at(barrier));
    if (arrived != launch_.threads_per_block()) {
      fail(FaultKind::barrier_divergence, "{}: only {} of {} threads reach this barrier",
           machine_.kernel.sites[barrier], arrived, launch_.threads_per_block());
    }
    return machine_.kernel.code[barrier];
  }

  void pass_barrier() {
    const Instruction& barrier = common_barrier();
    if (barrier.barrier_result != BarrierResult::none) {
      unsigned result = 0;
      for (Warp& warp : warps_) result += std::popcount(true_lanes(warp[barrier.operands[1]]) & warp.live());
      if (barrier.barrier_result == BarrierResult::any) result = result != 0;
      if (barrier.barrier_result == BarrierResult::all) result = result == launch_.threads_per_block();
      for (Warp& warp : warps_) warp[barrier.operands[0]].fill(result);
    }
    for (Warp& warp : warps_) warp.pass_barrier();
    machine_.timeline.pass_barrier();
  }

  const Launch& launch_;
  AddressSpace memory_;
  Machine machine_;
  std::vector<Warp> warps_;
  std::vector<Warp*> running_;
};

}  // namespace

void execute(const Launch& launch, Simulator& simulator) { Grid(launch, simulator).run(); }

}  // namespace gpusim
