#include "gpusim/machine/access.hpp"

#include <algorithm>

#include "gpusim/machine/address_space.hpp"

namespace gpusim {
namespace {

bool is_shared(const Region& region) { return region.base - address_window::shared < address_window::size; }

[[gnu::noinline]] void check_partly_written(unsigned written, Written needed, std::size_t bytes,
                                            std::size_t offset, const Region& region) {
  if (needed == Written::nothing || (needed == Written::some && written != 0)) return;
  fail(FaultKind::uninitialised, "{} bytes at offset {} of {} are read before they are written", bytes,
       offset, region.name);
}

}  // namespace

WarpAccess::WarpAccess(Warp& warp, const Instruction& instruction, LaneMask lanes, std::size_t bytes)
    : warp_(warp), instruction_(instruction), bytes_(bytes), remaining_(lanes) {
  const Lanes& bases = warp[instruction.operands[Instruction::address]];
  const Address offset = instruction.offset;
  const Address valid_bits = instruction.shared ? UINT32_MAX : UINT64_MAX;
  const Address window = instruction.shared ? address_window::shared : 0;
  for (unsigned lane = 0; lane < limits::warp_size; ++lane) {
    addresses_[lane] = window + ((bases[lane] + offset) & valid_bits);
  }
}

FaultError WarpAccess::blame(const FaultError& error, LaneMask lanes) const {
  return error.within(fmt::format("thread {}", warp_.first_thread() + std::countr_zero(lanes)));
}

/// Sets the offsets, and returns the lanes whose access is aligned and lies inside the region.
LaneMask WarpAccess::lanes_inside(const Region& region) {
  const Address base = region.base;
  const std::uint64_t last = region.size - bytes_;
  const std::uint64_t misalignment = bytes_ - 1;
  std::uint64_t inside = 0;
  for (std::uint64_t lane = 0; lane < limits::warp_size; ++lane) {
    const std::uint64_t offset = offsets_[lane] = addresses_[lane] - base;
    // Without a comparison, so that the loop vectorises: each term is negative for one kind of error.
    const std::uint64_t errors = offset | (last - offset) | -(offset & misalignment);
    inside |= (~errors >> 63) << lane;
  }
  return inside;
}

void WarpAccess::profile_request(KernelProfile& profile) const {
  std::vector<std::uint64_t> addresses;
  for_each_lane(lanes_, [&](unsigned lane) { addresses.push_back(addresses_[lane]); });
  if (is_shared(*region_)) profile.note_shared(addresses, bytes_);
  if (region_->base < address_window::shared) profile.note_global(addresses, bytes_);
}

bool WarpAccess::next_region() {
  if (remaining_ == 0) return false;
  try {
    region_ = &warp_.memory().resolve(addresses_[std::countr_zero(remaining_)], bytes_);
  } catch (const FaultError& error) {
    throw blame(error, remaining_);
  }
  lanes_ = remaining_ & lanes_inside(*region_);
  remaining_ &= ~lanes_;
  data_ = region_->data;
  if (KernelProfile* profile = warp_.profile()) [[unlikely]]
    profile_request(*profile);
  if (const std::size_t stride = region_->thread_stride; stride != 0) {
    for_each_lane(lanes_, [&](unsigned lane) { offsets_[lane] += stride * (warp_.first_thread() + lane); });
  }
  if (instruction_.flow == Flow::yield && !is_shared(*region_)) warp_.timeline().note_flag_read();
  return true;
}

template <bool IsWrite, std::size_t Bytes>
void WarpAccess::check_lanes(LaneMask lanes) {
  constexpr std::size_t piece = std::min(Bytes, Shadow::word_size);
  Shadow& shadow = *region_->shadow;
  const Window window = warp_.timeline().window(is_shared(*region_));
  const Stamp first =
      warp_.timeline().now() + (instruction_.strong ? 0 : stamp::plain) + warp_.first_thread();
  try {
    for (; lanes != 0; lanes &= lanes - 1) {
      const std::size_t lane = std::countr_zero(lanes);
      const std::size_t offset = offsets_[lane];
      unsigned written = 0;
      for (std::size_t i = 0; i < Bytes; i += piece) {
        if (IsWrite) shadow.write<piece>(offset + i, first + lane, window);
        if (!IsWrite) written |= shadow.read<piece>(offset + i, first + lane, window) << i;
      }
      if (!IsWrite && written != Shadow::byte_bits(Bytes)) [[unlikely]] {
        check_partly_written(written, instruction_.must_be_written, Bytes, offset, *region_);
      }
    }
  } catch (const FaultError& error) {
    throw blame(error, lanes);
  }
}

template <bool IsWrite>
void WarpAccess::check(LaneMask lanes) {
  if (bytes_ == 8) return check_lanes<IsWrite, 8>(lanes);
  if (bytes_ == 4) return check_lanes<IsWrite, 4>(lanes);
  if (bytes_ == 16) return check_lanes<IsWrite, 16>(lanes);
  return bytes_ == 2 ? check_lanes<IsWrite, 2>(lanes) : check_lanes<IsWrite, 1>(lanes);
}

bool WarpAccess::all_at_one_address() const {
  if (lanes_ != all_lanes || offsets_.front() != offsets_.back()) return false;
  std::uint64_t differences = 0;
  for (const std::uint64_t offset : offsets_) differences |= offset ^ offsets_.front();
  return differences == 0;
}

void WarpAccess::check_read() {
  // When a whole warp reads one value, its first and last lanes leave the same history as all would.
  constexpr LaneMask outer_lanes = 0x80000001;
  if (region_->shadow) check<false>(all_at_one_address() ? outer_lanes : lanes_);
}

void WarpAccess::check_write() {
  if (region_->shadow) check<true>(lanes_);
}

}  // namespace gpusim
