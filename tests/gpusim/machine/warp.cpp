#include "gpusim/machine/warp.hpp"

#include <algorithm>
#include <utility>

namespace gpusim {
namespace {

constexpr std::uint32_t nowhere = UINT32_MAX;

/// The lanes that the member masks of `lanes` name. Faults unless the masks agree with each other.
LaneMask named_lanes(const Lanes& masks, LaneMask lanes) {
  std::uint64_t variety = 0;
  for (const std::uint64_t mask : masks) variety |= mask ^ masks[0];
  if (variety == 0 && (lanes & ~masks[0]) == 0) return masks[0];

  LaneMask named = 0;
  for (LaneMask left = lanes; left != 0;) {
    const unsigned first = std::countr_zero(left);
    const auto mask = static_cast<LaneMask>(masks[first]);
    if (!(mask >> first & 1))
      fail(FaultKind::warp_mask, "lane {} is not in its own mask {:#010x}", first, mask);
    LaneMask differences = mask & named;
    for_each_lane(mask & lanes,
                  [&](unsigned lane) { differences |= static_cast<LaneMask>(masks[lane]) ^ mask; });
    if (differences != 0) fail(FaultKind::warp_mask, "the lanes in mask {:#010x} pass different masks", mask);
    named |= mask;
    left &= ~mask;
  }
  return named;
}

}  // namespace

LaneMask true_lanes(const Lanes& predicate) {
  std::uint64_t lanes = 0;
  for (std::uint64_t lane = 0; lane < limits::warp_size; ++lane) lanes |= (predicate[lane] & 1) << lane;
  return lanes;
}

Warp::Warp(Machine& machine, unsigned first_thread, unsigned thread_count)
    : machine_(machine),
      first_thread_(first_thread),
      present_(all_lanes >> (limits::warp_size - thread_count)),
      registers_(std::make_unique_for_overwrite<Lanes[]>(machine.kernel.register_count)) {
  for (const Kernel::Constant& constant : machine.kernel.constants)
    registers_[constant.where].fill(constant.value);
}

void Warp::start() {
  live_ = present_;
  ready_ = {{0, live_}};
}

bool Warp::run() {
  while (!ready_.empty() || unblock()) {
    const Path path = ready_.back();
    ready_.pop_back();
    if (!follow(path)) return false;
  }
  for (const Path& path : waiting_) {
    if (machine_.kernel.code[path.position].flow == Flow::barrier) continue;
    fail(FaultKind::warp_mask, "{}: lanes {:#010x} of warp {} are in the mask but never arrive",
         machine_.kernel.sites[path.position], missing_lanes(path), first_thread_ / limits::warp_size);
  }
  return true;
}

/// Runs a path until it splits, waits or exits, and returns true; or until it yields, and returns false.
bool Warp::follow(Path path) {
  active_ = path.lanes;
  const Instruction* const code = machine_.kernel.code.data();
  Join* const join = innermost_join(path.lanes);
  const std::uint32_t stop = join ? join->position : nowhere;
  const int width = std::popcount(path.lanes);
  try {
    while (path.position != stop) {
      const Instruction& instruction = code[path.position];
      if (instruction.flow == Flow::collective && missing_lanes(path) != 0) {
        wait(path);
        return true;
      }
      machine_.thread_instructions += width;
      if (machine_.profile) [[unlikely]]
        machine_.profile->note_instruction(machine_.kernel.sites[path.position], width);
      if (instruction.run) {
        instruction.run(*this, instruction);
        ++path.position;
        if (instruction.flow != Flow::yield) continue;
        ready_.insert(ready_.begin(), path);
        return false;
      }
      if (!transfer_control(path, instruction, stop)) return true;
    }
  } catch (const FaultError& error) {
    throw error.within(machine_.kernel.sites[path.position]);
  }
  if (join) join->arrived |= path.lanes;
  return true;
}

/// Executes an instruction that has no handler. Returns whether the path goes on as it is.
bool Warp::transfer_control(Path& path, const Instruction& instruction, std::uint32_t stop) {
  switch (instruction.flow) {
    case Flow::jump:
      path.position = instruction.target;
      return true;
    case Flow::branch:
      return branch(path, instruction, stop);
    case Flow::barrier:
      wait(path);
      return false;
    case Flow::exit:
      live_ &= ~path.lanes;
      return false;
    default:
      throw machine_.kernel.faults.at(instruction.target);
  }
}

bool Warp::branch(Path& path, const Instruction& instruction, std::uint32_t stop) {
  const LaneMask holds = true_lanes(registers_[instruction.operands[0]]);
  const LaneMask taken = path.lanes & (instruction.negated ? ~holds : holds);
  if (taken == 0 || taken == path.lanes) {
    path.position = taken != 0 ? instruction.target : path.position + 1;
    return true;
  }
  if (instruction.join != stop) joins_.push_back({instruction.join, path.lanes, 0});
  std::array<Path, 2> sides = {{{instruction.target, taken}, {path.position + 1, path.lanes & ~taken}}};
  if (random() & 1) std::swap(sides[0], sides[1]);
  ready_.insert(ready_.end(), sides.begin(), sides.end());
  return false;
}

Warp::Join* Warp::innermost_join(LaneMask lanes) {
  const auto join = std::find_if(joins_.rbegin(), joins_.rend(),
                                 [&](const Join& each) { return !(lanes & ~each.expected); });
  return join == joins_.rend() ? nullptr : &*join;
}

/// Paths that wait at the same instruction become one.
void Warp::wait(Path path) {
  const auto other = std::ranges::find(waiting_, path.position, &Path::position);
  if (other == waiting_.end()) return waiting_.push_back(path);
  const LaneMask lanes = other->lanes |= path.lanes;
  for (std::size_t i = joins_.size(); i-- > 0;) {
    if ((lanes & joins_[i].expected) && (lanes & ~joins_[i].expected)) open_join(i);
  }
}

/// Lets the lanes that have arrived at a join go on, and forgets it.
void Warp::open_join(std::size_t index) {
  const Join join = joins_[index];
  joins_.erase(joins_.begin() + index);
  if (join.arrived != 0) ready_.push_back({join.position, join.arrived});
}

/// Makes a path ready, if any can be.
bool Warp::unblock() {
  const auto open_joins = [this](auto condition) {
    for (std::size_t i = joins_.size(); i-- > 0 && ready_.empty();) {
      if (condition(joins_[i])) open_join(i);
    }
    return !ready_.empty();
  };
  if (open_joins([this](const Join& join) { return join.arrived == (join.expected & live_); })) return true;

  const auto complete = std::ranges::find_if(waiting_, [this](const Path& path) {
    return machine_.kernel.code[path.position].flow == Flow::collective && missing_lanes(path) == 0;
  });
  if (complete != waiting_.end()) {
    ready_.push_back(*complete);
    waiting_.erase(complete);
    return true;
  }
  return open_joins([](const Join& join) { return join.arrived != 0; });
}

/// The lanes that a path at a collective instruction still waits for.
LaneMask Warp::missing_lanes(const Path& path) {
  const Register masks = machine_.kernel.code[path.position].operands[Instruction::member_mask];
  return named_lanes(registers_[masks], path.lanes) & live_ & ~path.lanes;
}

LaneMask Warp::lanes_at(std::uint32_t position) const {
  const auto path = std::ranges::find(waiting_, position, &Path::position);
  return path == waiting_.end() ? 0 : path->lanes;
}

void Warp::pass_barrier() {
  ready_.push_back({barrier() + 1, live_});
  waiting_.clear();
}

}  // namespace gpusim
