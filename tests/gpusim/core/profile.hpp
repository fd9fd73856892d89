// What can be counted about a kernel's efficiency without a GPU. The counts are of PTX, not of machine code.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>

namespace gpusim {

struct KernelProfile {
  /// One execution by a warp. `text` starts with the opcode.
  void note_instruction(std::string_view text, unsigned lanes);
  /// One request by a warp, with the address of each lane that takes part.
  void note_global(std::span<const std::uint64_t> addresses, std::size_t bytes);
  void note_shared(std::span<const std::uint64_t> addresses, std::size_t bytes);

  std::uint64_t instructions = 0;
  std::uint64_t active_lanes = 0;
  std::uint64_t single_arithmetic = 0;
  std::uint64_t double_arithmetic = 0;

  // A request in which all lanes have one address is a broadcast, and is left out.
  std::uint64_t global_requests = 0;
  std::uint64_t sectors = 0;        ///< Of 32 bytes.
  std::uint64_t least_sectors = 0;  ///< If the same bytes lay together.

  std::uint64_t shared_requests = 0;
  std::uint64_t bank_conflicts = 0;  ///< Passes over the 32 banks, beyond those that the words need anyway.
};

using Profiles = std::map<std::string, KernelProfile>;

/// A line of JSON for each kernel, on standard error.
void print_profiles(const Profiles& profiles);

}  // namespace gpusim
