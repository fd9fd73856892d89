#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "core/disjoint_sets.hpp"
#include "factors/edge.hpp"
#include "graph/public_types.hpp"

namespace surefoot {

/// A partial edge's smallest chordal weight, and the inverse of a stiff pin's, relative to a typical edge.
/// Six orders of magnitude bend nothing visibly, and leave ten digits for the factorisation.
inline constexpr double negligible_weight = 1e-6;

/// A validated graph, in which every pose is connected to the world.
///
/// Node 0 is the world, and node k is the pose with the k-th lowest id. The edges are the graph's, then its
/// priors, then pins. A pin runs from the world to a fixed vertex, or to the first pose of a part that
/// nothing else places. Solvers that cannot hold a pose exactly rely on the pin's chordal weights.
template <class G>
struct Problem {
  /// Throws Error for an invalid graph. The graph must outlive the problem.
  explicit Problem(const PoseGraph<G>& graph);

  [[nodiscard]] int nodes() const { return static_cast<int>(ids.size()) + 1; }

  /// The node with this id, or -1.
  [[nodiscard]] int find(PoseId id) const {
    const PoseId offset = id - ids.front();
    if (offset < ids.size() && ids[offset] == id) return static_cast<int>(offset) + 1;
    const auto found = std::ranges::lower_bound(ids, id);
    return found != ids.end() && *found == id ? static_cast<int>(found - ids.begin()) + 1 : -1;
  }

  [[nodiscard]] bool is_fixed(int node) const { return vertex[node] != nullptr && vertex[node]->fixed; }
  [[nodiscard]] std::span<const Edge<G>> pins() const { return std::span(edges).subspan(measured_edges); }

  /// A caller's pose, relative to `origin`.
  [[nodiscard]] typename G::Pose centred(const PublicPose<G>& pose) const {
    return G::translated(to_internal(pose), -origin);
  }
  /// The diagonal information of a typical edge, times `factor`.
  [[nodiscard]] typename G::Symmetric typical_information(double factor) const {
    return G::diagonal(factor * typical_tau, factor * typical_kappa);
  }

  /// The parts that the graph's own edges connect.
  [[nodiscard]] DisjointSets parts() const;

  std::vector<PoseId> ids;
  std::vector<const Vertex<G>*> vertex;  ///< For each node, into the graph; null if it has none.
  std::vector<Edge<G>> edges;
  int graph_edges = 0;     ///< How many of `edges` are the graph's.
  int measured_edges = 0;  ///< How many are the graph's or priors.
  bool any_partial = false;
  /// Median weights, which set the scale of anything that must be negligible or overwhelming.
  double typical_kappa = 1;
  double typical_tau = 1;
  /// Subtracted from all positions, so that a map in UTM coordinates keeps its precision.
  typename G::Point origin = G::Point::Zero();
  std::vector<std::string> warnings;
};

extern template struct Problem<Se2>;
extern template struct Problem<Se3>;

}  // namespace surefoot
