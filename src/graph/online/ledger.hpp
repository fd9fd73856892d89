#pragma once

#include <deque>
#include <optional>
#include <unordered_map>
#include <variant>

#include "graph/measurements.hpp"
#include "surefoot/online_graph.hpp"

namespace surefoot {

/// The values are part of the saved format.
enum class Decision : std::uint8_t { pending = 0, kept = 1, rejected = 2, removed = 3 };

/// All that a caller has given an online graph, with the decision on each factor. Nodes count in the order of
/// their first mention, after the world.
template <class G>
struct Ledger {
  using Given = std::variant<PublicEdge<G>, PublicPrior<G>, PublicSighting<G>>;

  struct Variable {
    PoseId id = 0;
    bool is_landmark = false;
    bool fixed = false;
    PublicPose<G> guess = Vertex<G>().T_world_pose;
  };

  struct Factor : Measurement<G> {
    Given given;
    Decision decision = Decision::pending;
  };

  /// The node of a variable, which is added if it is new.
  int node_of(PoseId id, bool is_landmark) {
    const auto [slot, is_new] = nodes[is_landmark].try_emplace(id, static_cast<int>(variables.size()));
    if (is_new) variables.push_back({id, is_landmark});
    return slot->second;
  }

  /// Throws Error for a factor that is not valid.
  FactorId add(const Given& given);

  [[nodiscard]] int size() const { return static_cast<int>(variables.size()); }

  /// The graph at these poses, and the id of each of its edges, priors and sightings.
  [[nodiscard]] PoseGraph<G> graph(const Poses<G>& poses, std::array<std::vector<FactorId>, 3>& ids) const;

  std::vector<Variable> variables = std::vector<Variable>(1);
  std::array<std::unordered_map<PoseId, int>, 2> nodes;  ///< Of the poses, and of the landmarks.
  std::deque<Factor> factors;
  std::optional<Geodetic> origin;
};

extern template struct Ledger<Se2>;
extern template struct Ledger<Se3>;

}  // namespace surefoot
