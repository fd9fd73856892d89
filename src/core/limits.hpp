#pragma once

#include <cstddef>

// Sizes past which input is refused at once. All lie far above real use; docs/graph-files.md and
// docs/cloud-files.md state them.

namespace surefoot::limits {

/// With at most a few dozen numbers for each pose or edge, these keep every index inside an int.
inline constexpr std::size_t poses = 20'000'000;
inline constexpr std::size_t edges = 50'000'000;
/// Three coordinates for each keep an index inside an int.
inline constexpr std::size_t points = 500'000'000;

/// In one stereo frame. With 41 rows of work for each, an index stays inside an int.
inline constexpr std::size_t matches = 10'000'000;

/// The longest real line, a 3D edge at full precision, is under a kilobyte.
inline constexpr std::size_t line_bytes = 1 << 20;
inline constexpr std::size_t text_file_bytes = std::size_t{8} << 30;
inline constexpr std::size_t cloud_file_bytes = std::size_t{16} << 30;
/// A point's values in a PCD file; the largest feature descriptors have about two thousand.
inline constexpr std::size_t values_per_point = 1 << 20;

/// A padded pyramid's offsets stay inside an int, and a float holds a hundredth of a pixel.
constexpr bool fits_image(std::size_t width, std::size_t height) {
  return width <= 1 << 15 && height <= 1 << 15 && width * height <= 1 << 28;
}
inline constexpr const char* image_limits = "the limits are 32,768 along a side and 268 million in all";
inline constexpr std::size_t json_file_bytes = std::size_t{64} << 20;
inline constexpr std::size_t image_file_bytes = std::size_t{2} << 30;

/// Squares and products of numbers below this stay far from overflow.
inline constexpr double magnitude = 1e30;

}  // namespace surefoot::limits
