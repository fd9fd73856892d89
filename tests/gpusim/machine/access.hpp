// The checks that every load, store and atomic of a kernel goes through.
#pragma once

#include <cstddef>
#include <cstring>

#include "gpusim/machine/warp.hpp"

namespace gpusim {

/// The accesses of one instruction, taken a region at a time. Nearly always there is only one.
///
/// Most of the simulator's time is spent here. Bounds, history and data each get their own pass over the
/// lanes, because one loop for all three has more state than a processor has registers.
class WarpAccess {
 public:
  WarpAccess(Warp& warp, const Instruction& instruction, LaneMask lanes, std::size_t bytes);

  /// Moves on to the lanes in the next region and checks their bounds and alignment. False if none is left.
  bool next_region();

  LaneMask lanes() const { return lanes_; }

  // These check for races, and for reads of memory that was not written.
  void check_read();
  void check_write();

  template <class T>
  T get(unsigned lane, std::size_t element = 0) const {
    T value;
    std::memcpy(&value, data_ + offsets_[lane] + element * sizeof value, sizeof value);
    return value;
  }

  template <class T>
  void set(unsigned lane, T value, std::size_t element = 0) const {
    std::memcpy(data_ + offsets_[lane] + element * sizeof value, &value, sizeof value);
  }

 private:
  LaneMask lanes_inside(const Region& region);
  void profile_request(KernelProfile& profile) const;
  bool all_at_one_address() const;
  FaultError blame(const FaultError& error, LaneMask lanes) const;

  template <bool IsWrite>
  void check(LaneMask lanes);
  template <bool IsWrite, std::size_t Bytes>
  void check_lanes(LaneMask lanes);

  Lanes addresses_;
  Lanes offsets_;  // Into `data_`.
  Warp& warp_;
  const Instruction& instruction_;
  std::size_t bytes_;
  const Region* region_ = nullptr;
  std::byte* data_ = nullptr;
  LaneMask remaining_;
  LaneMask lanes_ = 0;
};

}  // namespace gpusim
