#pragma once

#include <cstdint>
#include <vector>

#include "core/adjacency.hpp"
#include "graph/problem.hpp"
#include "sparse/cholesky_pattern.hpp"

namespace surefoot {

/// For each edge of a problem, whether it is kept.
using EdgeMask = std::vector<std::uint8_t>;

inline std::vector<int> kept_positions(const EdgeMask& kept) {
  std::vector<int> positions;
  positions.reserve(std::ranges::count(kept, 1));
  for (int index = 0; index < std::ssize(kept); ++index) {
    if (kept[index]) positions.push_back(index);
  }
  return positions;
}

template <class G>
std::vector<Link> links_of(const Problem<G>& problem, std::span<const int> edges) {
  std::vector<Link> links;
  links.reserve(edges.size());
  for (const int index : edges) links.push_back({problem.edges[index].from, problem.edges[index].to});
  return links;
}

/// 5e12 multiply-adds: several minutes for each of a solve's factorisations.
template <class G>
inline constexpr double max_factor_updates = 5e12 / (G::dof * G::dof * G::dof);

/// About how many block multiply-adds a factorisation on these edges takes.
template <class G>
double factor_updates(const Problem<G>& problem, std::span<const int> edges) {
  return fill_reducing_ordering(problem.nodes(), Adjacency(problem.nodes(), links_of(problem, edges)))
      .updates;
}

/// The kept edges of a problem, with one symbolic factorisation for all the solves on them.
template <class G>
struct Subgraph {
  /// Keeps every edge.
  explicit Subgraph(const Problem<G>& whole) : Subgraph(whole, EdgeMask(whole.edges.size(), 1)) {}
  /// The kept edges must include the pins and connect all nodes. Throws TooDense if factoring would take more
  /// block multiply-adds than `max_updates`.
  Subgraph(const Problem<G>& whole, const EdgeMask& kept, double max_updates = max_factor_updates<G>)
      : problem(&whole),
        edges(kept_positions(kept)),
        links(links_of(whole, edges)),
        pattern(whole.nodes(), links, max_updates) {}

  [[nodiscard]] int nodes() const { return problem->nodes(); }
  [[nodiscard]] int size() const { return static_cast<int>(edges.size()); }
  /// How many independent cycles it has.
  [[nodiscard]] int loops() const { return size() - nodes() + 1; }
  [[nodiscard]] const Edge<G>& edge(int index) const { return problem->edges[edges[index]]; }
  [[nodiscard]] EdgeList<G> list() const { return {problem->edges, edges}; }

  /// A gain too small to matter: what errors of a tenth of a nanometre on every edge would cost.
  [[nodiscard]] double negligible_cost() const {
    return 1e-20 * size() * (problem->typical_kappa + problem->typical_tau);
  }

  const Problem<G>* problem;
  std::vector<int> edges;  ///< Positions in the problem, ascending.
  std::vector<Link> links;
  CholeskyPattern pattern;
};

/// Keeps the first of `candidates` that it takes to connect all nodes.
template <class G>
void keep_connected(const Problem<G>& problem, std::span<const int> candidates, EdgeMask& kept) {
  DisjointSets parts(problem.nodes());
  for (std::size_t index = 0; index < kept.size(); ++index) {
    if (kept[index]) parts.unite(problem.edges[index].from, problem.edges[index].to);
  }
  for (const int index : candidates) {
    if (parts.unite(problem.edges[index].from, problem.edges[index].to)) kept[index] = 1;
  }
}

/// The same over all edges: odometry first, then the others in their order.
template <class G>
void keep_connected(const Problem<G>& problem, EdgeMask& kept) {
  std::vector<int> candidates;
  for (int index = 0; index < std::ssize(kept); ++index) {
    if (!kept[index]) candidates.push_back(index);
  }
  std::ranges::stable_partition(candidates, [&](int index) { return problem.edges[index].odometry; });
  keep_connected(problem, candidates, kept);
}

}  // namespace surefoot
