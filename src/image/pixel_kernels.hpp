#pragma once

#include <array>
#include <vector>

#include "backend/patch.hpp"
#include "backend/shape.hpp"

// Vectorised steps around the hot paths. They run on the host with every backend.

namespace surefoot::simd {

/// The weighted mean of each pixel's three bytes. Weights are in 256ths, and the last has the rest.
void mix_row(const std::uint8_t* pixels, int count, std::uint8_t first, std::uint8_t middle,
             std::uint8_t* to);

/// Shi and Tomasi's measure over windows of 8 x 8 pixels, one every 4.
struct CornerMap {
  static constexpr int step = 4;
  /// A pixel next to the middle of window `index`.
  static float place(int index) { return static_cast<float>(step * index + step); }

  int columns = 0;
  int rows = 0;
  std::vector<float> strengths;
};

CornerMap corner_map(const GreyView& image);

using Bits256 = std::array<std::uint64_t, 4>;

std::vector<TwoNearest> nearest_bits(std::span<const Bits256> queries, std::span<const Bits256> candidates);

}  // namespace surefoot::simd
