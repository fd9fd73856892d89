#pragma once

#include <span>
#include <vector>

#include "graph/subgraph.hpp"

// Once it is known how many whole turns each edge's angle hides (DEGNC-LAF's regularisation variables),
// headings are a linear problem; and once headings are known, so are positions.

namespace surefoot {

using Headings = std::vector<double>;

Headings headings_of(const Poses<Se2>& poses);

/// How far the headings are from agreeing with the edge, in [-pi, pi].
inline double heading_error(const Edge<Se2>& edge, const Headings& headings) {
  return wrap_angle(headings[edge.to] - headings[edge.from] - edge.measured.theta);
}

double largest_heading_error(const Subgraph<Se2>& graph, const Headings& headings);

/// If every loop closes within a quarter turn, a wrong count of whole turns would take three times that
/// drift.
inline constexpr double sure_heading_error = std::numbers::pi / 2;

/// The best headings with whole turns taken from `guess`, and the best positions for them.
Poses<Se2> linear_poses(const Subgraph<Se2>& graph, const Headings& guess);

/// The best positions for the given headings.
Poses<Se2> best_positions(const Subgraph<Se2>& graph, const Headings& headings);

/// Headings for noisy graphs, where a long loop can drift by half a turn. Whole turns are fixed for the
/// shortest loops first, and the headings solved again before each doubling of the loop length.
Headings progressive_headings(const Subgraph<Se2>& graph);

/// The chordal relaxation: rotations as unconstrained complex numbers, then normalised.
Headings chordal_headings(const Subgraph<Se2>& graph);

}  // namespace surefoot
