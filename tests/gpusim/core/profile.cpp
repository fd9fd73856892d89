#include "gpusim/core/profile.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <vector>

namespace gpusim {
namespace {

/// The pieces of `size` bytes that the accesses touch, each once.
std::vector<std::uint64_t> pieces_touched(std::span<const std::uint64_t> addresses, std::size_t bytes,
                                          std::size_t size) {
  std::vector<std::uint64_t> pieces;
  for (const std::uint64_t address : addresses) {
    for (std::uint64_t piece = address / size; piece <= (address + bytes - 1) / size; ++piece)
      pieces.push_back(piece);
  }
  std::ranges::sort(pieces);
  pieces.erase(std::ranges::unique(pieces).begin(), pieces.end());
  return pieces;
}

}  // namespace

void KernelProfile::note_instruction(std::string_view text, unsigned lanes) {
  ++instructions;
  active_lanes += lanes;
  constexpr std::array<std::string_view, 13> arithmetic{"add",   "sub", "mul", "fma", "div", "rcp", "sqrt",
                                                        "rsqrt", "min", "max", "abs", "neg", "cvt"};
  const std::string_view opcode = text.substr(0, text.find(' '));
  if (std::ranges::find(arithmetic, opcode.substr(0, opcode.find('.'))) == arithmetic.end()) return;
  if (opcode.find(".f64") != std::string_view::npos) {
    ++double_arithmetic;
  } else if (opcode.find(".f32") != std::string_view::npos) {
    ++single_arithmetic;
  }
}

void KernelProfile::note_global(std::span<const std::uint64_t> addresses, std::size_t bytes) {
  constexpr std::size_t sector = 32;
  const std::size_t distinct = pieces_touched(addresses, bytes, bytes).size();
  if (distinct < 2) return;
  ++global_requests;
  sectors += pieces_touched(addresses, bytes, sector).size();
  least_sectors += (distinct * bytes + sector - 1) / sector;
}

void KernelProfile::note_shared(std::span<const std::uint64_t> addresses, std::size_t bytes) {
  std::array<unsigned, 32> banks{};
  const std::vector<std::uint64_t> words = pieces_touched(addresses, bytes, 4);
  for (const std::uint64_t word : words) ++banks[word % banks.size()];
  ++shared_requests;
  bank_conflicts += std::ranges::max(banks) - (words.size() + banks.size() - 1) / banks.size();
}

void print_profiles(const Profiles& profiles) {
  for (const auto& [name, p] : profiles) {
    fmt::print(
        stderr,
        R"(gpusim: profile {{"kernel": "{}", "instructions": {}, "active_lanes": {}, "single": {}, "double": {}, )"
        R"("global_requests": {}, "sectors": {}, "least_sectors": {}, "shared_requests": {}, "bank_conflicts": {}}})"
        "\n",
        name, p.instructions, p.active_lanes, p.single_arithmetic, p.double_arithmetic, p.global_requests,
        p.sectors, p.least_sectors, p.shared_requests, p.bank_conflicts);
  }
}

}  // namespace gpusim
