// Thirty-two threads that execute together.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <memory>
#include <random>
#include <vector>

#include "gpusim/core/profile.hpp"
#include "gpusim/core/timeline.hpp"
#include "gpusim/machine/kernel.hpp"

namespace gpusim {

class AddressSpace;

constexpr LaneMask all_lanes = ~LaneMask{0};

/// One register in every lane. Aligned to a cache line, so that no vector load straddles two.
struct alignas(64) Lanes : std::array<std::uint64_t, limits::warp_size> {};

template <class Visit>
void for_each_lane(LaneMask lanes, Visit visit) {
  for (; lanes != 0; lanes &= lanes - 1) visit(static_cast<unsigned>(std::countr_zero(lanes)));
}

LaneMask true_lanes(const Lanes& predicate);

/// What the warps of a launch share.
struct Machine {
  const Kernel& kernel;
  AddressSpace& memory;
  Timeline& timeline;
  std::uint64_t& thread_instructions;
  std::mt19937_64 random;
  KernelProfile* profile;  // Null unless it is asked for.
};

/// At a divergent branch a warp splits into paths, which run one at a time and meet again at the branch's
/// join. As on hardware since Volta, a join is given up when other lanes cannot go on without those in it.
class Warp {
 public:
  Warp(Machine& machine, unsigned first_thread, unsigned thread_count);

  // For the handlers of instructions.
  Lanes& operator[](Register index) { return registers_[index]; }
  LaneMask active() const { return active_; }
  LaneMask live() const { return live_; }
  unsigned first_thread() const { return first_thread_; }
  AddressSpace& memory() { return machine_.memory; }
  Timeline& timeline() { return machine_.timeline; }
  KernelProfile* profile() { return machine_.profile; }
  std::uint64_t random() { return machine_.random(); }

  void start();

  /// Returns true when every lane has exited or waits at a barrier, and false to give other warps a turn.
  bool run();

  /// Where some lanes wait, once `run` has returned true and lanes are still live.
  std::uint32_t barrier() const { return waiting_.front().position; }
  LaneMask lanes_at(std::uint32_t position) const;
  void pass_barrier();

 private:
  struct Path {
    std::uint32_t position;
    LaneMask lanes;
  };
  struct Join {
    std::uint32_t position;
    LaneMask expected;
    LaneMask arrived;
  };

  bool follow(Path path);
  bool transfer_control(Path& path, const Instruction& instruction, std::uint32_t stop);
  bool branch(Path& path, const Instruction& instruction, std::uint32_t stop);
  Join* innermost_join(LaneMask lanes);
  void wait(Path path);
  void open_join(std::size_t index);
  bool unblock();
  LaneMask missing_lanes(const Path& path);

  Machine& machine_;
  unsigned first_thread_;
  LaneMask present_;
  LaneMask live_ = 0;
  LaneMask active_ = 0;
  std::unique_ptr<Lanes[]> registers_;
  std::vector<Path> ready_;
  std::vector<Path> waiting_;  // At a barrier, or at a collective instruction for more lanes.
  std::vector<Join> joins_;    // Inner ones last.
};

}  // namespace gpusim
