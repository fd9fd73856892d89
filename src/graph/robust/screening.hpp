#pragma once

#include <vector>

#include "graph/problem.hpp"

namespace surefoot {

inline constexpr double chi2_median = 2.366;

/// Loop closures between the same two stretches of the route that agree with one another.
struct Cluster {
  std::vector<int> edges;  ///< Best supported first.
  int supported = 0;       ///< How many of them agree with at least two neighbours.
  /// The drift that it implies, as a share of what the odometry allows. Zero if no unbroken odometry joins
  /// its ends.
  double strain = 0;
  bool is_short = false;  ///< Its two stretches lie within a few dozen poses of each other.

  [[nodiscard]] bool is_plausible() const { return strain <= 1; }
};

/// What the odometry alone says about the suspect edges, before any solve.
struct Screening {
  /// The largest chi-square, under the information as given, at which a cluster of this size is kept.
  [[nodiscard]] double cluster_limit(std::size_t edges) const;
  /// What rejecting this many edges of one cluster adds to a hypothesis's score.
  [[nodiscard]] double penalty(std::size_t edges = 1) const;
  /// Two maps differ if the two poses of some edge lie this far apart in them, as an isotropic chi-square.
  /// Nearer than that, they only disagree about a borderline edge.
  [[nodiscard]] double distinct_maps() const { return 4 * limit; }

  /// The variance of the real noise over the variance that the information claims; 1 if it cannot be
  /// measured.
  double variance_ratio = 1;
  /// The working scale: multiplies the information so that it is nearer the real noise, but on the safe side.
  double scale = 1;
  /// The largest chi-square, under the information as given, at which an edge is kept.
  double limit = 0;
  /// Every suspect edge is in one. Largest first.
  std::vector<Cluster> clusters;
};

Screening screen(const Problem<Se2>& problem);

}  // namespace surefoot
