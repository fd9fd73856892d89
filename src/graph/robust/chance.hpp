#pragma once

#include "core/adjacency.hpp"
#include "graph/problem.hpp"

namespace surefoot {

/// Measurements of one kind share a noise scale, and a density with which false ones fit by chance.
enum class Kind : std::uint8_t { short_closure, long_closure, prior };
inline constexpr int kinds = 3;

/// Closures are neighbours if both their ends are this near, in poses. Longer stretches drift, and shorter
/// ones miss the neighbours of front ends that close a loop at every fifth pose.
inline constexpr int neighbour_window = 10;

/// The two stretches of a short closure overlap, and its poses are near each other whether it is true or not.
template <class G>
Kind kind_of(const Edge<G>& edge) {
  if (edge.from == world_node) return Kind::prior;
  return std::abs(edge.from - edge.to) <= 3 * neighbour_window ? Kind::short_closure : Kind::long_closure;
}

/// Whether an edge is a closure or a prior that has to pass a test of its own.
template <class G>
bool is_tested(const Edge<G>& edge) {
  return !edge.trusted && edge.rank > 0 && (edge.suspect || edge.from == world_node);
}

/// U with U' U = the edge's information. It has `rank` rows that are not zero.
template <class G>
typename G::Matrix whitening_of(const Edge<G>& edge);

/// How a false measurement's residual is spread: like the relative pose of two unrelated poses of the route.
/// It comes from dead reckoning, so that no candidate map can lower it by folding onto itself.
template <class G>
class Chance {
 public:
  explicit Chance(const Problem<G>& problem);

  /// Minus the log density of a false edge's whitened residual near zero. `spread` is the covariance that the
  /// rest of the map gives that residual.
  [[nodiscard]] double cost(const Edge<G>& edge, const typename G::Matrix& spread = G::Matrix::Zero()) const;

  /// A long odometry step: nine in ten are shorter.
  [[nodiscard]] double step() const { return step_; }
  /// The median distance between two poses.
  [[nodiscard]] double extent() const { return extent_; }
  /// How many times smaller than dead reckoning a map is, among poses that one run of odometry joins.
  [[nodiscard]] double shrinkage(const Poses<G>& poses) const;

 private:
  std::vector<Link> chain_pairs_;
  double chain_distance_ = 0;  ///< Their median distance by dead reckoning.
  double step_ = 0;
  double extent_ = 0;
  /// For each kind and axis, the deviation of the Gaussian that has the same density at zero.
  std::array<typename G::Vector, kinds> deviations_;
};

}  // namespace surefoot
