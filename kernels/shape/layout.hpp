#pragma once

// What every backend agrees on for Rusu's fast point feature histograms.
//
// Two points closer than the radius are neighbours. Of the two, the one whose normal u lies nearer to the
// line l towards the other leads; n is the other's normal, v the direction of l x u, and w = u x v. They give
// three numbers from -1 to 1: u . l, v . n, and the angle of (u . n, w . n), measured along a square's
// outline, which needs no arctangent. A point's own histogram counts them in equal bins. Its result is the
// mean of that and of its neighbours' own histograms, weighted by the inverse of their distance. Each third
// sums to 1, or to 0 for a point without neighbours.

namespace surefoot {

inline constexpr int angle_bins = 11;
inline constexpr int shape_bins = 3 * angle_bins;
/// Added to a squared distance, in squared radii, so that two points in one place have a finite weight.
inline constexpr float squared_distance_epsilon = 1e-8F;
/// Keeps the angles finite for a normal along the line.
inline constexpr float squared_sine_epsilon = 1e-6F;

struct TwoNearest {
  int index = -1;
  float nearest = 0;  ///< Squared distances, or numbers of bits.
  float second = 0;
};

}  // namespace surefoot
