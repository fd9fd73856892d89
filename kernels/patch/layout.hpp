#pragma once

// What every backend agrees on for patch refinement.
//
// Level l + 1 of a pyramid has half the size of level l, rounded down to at least 1, and each pixel is the
// mean of four, rounded half up. A place x of level 0 is (x + 0.5) / 2^l - 0.5 on level l. Samples are
// bilinear, and an image's edge repeats beyond it.
//
// The template t(p), for p within `half` of zero, is the reference at centre + warp p. Its gradient g is by
// central differences. The search moves the guess to a whole pixel of the smallest level. Then, level by
// level, each step fits  s(position + p) = gain (t + g . d) + bias  to the source s and subtracts d.

namespace surefoot::patch {

inline constexpr int half = 10;
inline constexpr int side = 2 * half + 1;
inline constexpr int pixels = side * side;
/// With the ring that the gradients need.
inline constexpr int ringed_side = side + 2;

inline constexpr int max_levels = 6;
inline constexpr int max_radius = 64;

/// The minimum mean squared gradient in any direction, in grey levels. Rounding to 8 bits alone gives 0.04.
inline constexpr float min_texture = 0.1F;
/// Added to a window's sum of squared deviations, so that a uniform window has zero correlation.
inline constexpr float blank_energy = 0.01F * pixels;
/// The linearisation is valid for about this many pixels, so longer steps are shortened to it.
inline constexpr float max_step = 2;
/// Alignment ends with a step this short. Convergence is fast, so the remaining error is much smaller. A
/// lower tolerance takes more iterations.
inline constexpr float fine_tolerance = 0.03F;
inline constexpr float coarse_tolerance = 0.3F;
/// Keeps phase correlation from dividing by a frequency that neither patch has.
inline constexpr float power_epsilon = 1;

enum class Search { correlation, phase, none };
enum class State { ok, outside, flat, not_converged };

struct Task {
  int reference, source;
  float x, y;  ///< The centre.
  float u, v;  ///< The guess.
  float warp[4];
};

struct Plan {
  int levels;
  Search search;
  int radius_x, radius_y;  ///< On the smallest level.
  int max_iterations;
};

struct Outcome {
  float u, v;
  float quality;
  State state;
};

}  // namespace surefoot::patch
