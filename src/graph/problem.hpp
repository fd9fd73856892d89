#pragma once

#include <algorithm>
#include <memory>
#include <string>
#include <vector>

#include "core/disjoint_sets.hpp"
#include "factors/edge.hpp"
#include "graph/public_types.hpp"

namespace surefoot {

/// A partial edge's smallest chordal weight, and the inverse of a stiff pin's, relative to a typical edge.
/// Six orders of magnitude bend nothing visibly, and leave ten digits for the factorisation.
inline constexpr double negligible_weight = 1e-6;

enum class Landmarks : std::uint8_t { included, left_out };

/// A validated graph, in which every pose is connected to the world.
///
/// Node 0 is the world, node k is the pose with the k-th lowest id, and the landmarks follow. The edges are
/// the graph's, then its priors, then its sightings, then pins. A pin runs from the world to a fixed vertex
/// or landmark, or to the first pose of a part that nothing else places. Solvers that cannot hold a pose
/// exactly rely on the pin's chordal weights.
template <class G>
struct Problem {
  /// Throws Error for an invalid graph. The graph must outlive the problem.
  explicit Problem(const PoseGraph<G>& graph, Landmarks landmarks = Landmarks::included);

  [[nodiscard]] int first_landmark() const { return static_cast<int>(ids.size()) + 1; }
  [[nodiscard]] int nodes() const { return first_landmark() + static_cast<int>(landmark_ids.size()); }
  /// Whether it has only what every backend and method knows: poses, and edges without a model.
  [[nodiscard]] bool is_plain() const { return models.empty() && landmark_ids.empty(); }
  /// The position among the graph's edges of one of the first `graph_edges`.
  [[nodiscard]] std::size_t graph_position(std::size_t index) const {
    for (const std::size_t skipped : self_loops) index += skipped <= index ? 1 : 0;
    return index;
  }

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

  /// The parts that the graph's edges and sightings connect.
  [[nodiscard]] DisjointSets parts() const;

  std::vector<PoseId> ids;
  std::vector<PoseId> landmark_ids;
  std::vector<const PublicLandmark<G>*>
      landmark;                          ///< For each of those, into the graph; null if it has none.
  std::vector<const Vertex<G>*> vertex;  ///< For each node, into the graph; null if it has none.
  std::vector<Edge<G>> edges;
  int graph_edges = 0;                  ///< How many of `edges` are the graph's.
  int first_sighting = 0;               ///< How many are the graph's or priors.
  int measured_edges = 0;               ///< How many are not pins.
  std::vector<std::size_t> self_loops;  ///< The positions of the graph's edges that were skipped.
  std::vector<std::shared_ptr<const FactorModel<G>>> models;
  const PoseGraph<G>* source;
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
