#pragma once

#include <span>
#include <vector>

#include "graph/subgraph.hpp"

namespace surefoot {

/// Poses composed along a spanning tree that grows from the world.
template <class G>
struct Tree {
  Poses<G> poses;
  std::vector<int> depth;
};

/// Breadth-first composition from the nodes in `queue`, whose depth is zero; other depths are negative.
template <class G>
void compose_outwards(const Problem<G>& problem, std::span<const int> edges, std::vector<int> queue,
                      Tree<G>& tree) {
  const Adjacency adjacency(problem.nodes(), links_of(problem, edges));
  queue.reserve(problem.nodes());
  for (std::size_t head = 0; head < queue.size(); ++head) {
    const int node = queue[head];
    for (const auto [next, link] : adjacency[node]) {
      if (tree.depth[next] >= 0) continue;
      const auto& edge = problem.edges[edges[link]];
      tree.poses[next] = tree.poses[node] * (edge.from == node ? edge.measured : edge.measured.inverse());
      tree.depth[next] = tree.depth[node] + 1;
      queue.push_back(next);
    }
  }
}

/// Kruskal's algorithm on top of what `parts` has already joined.
template <class G>
std::vector<int> most_reliable_edges(const Problem<G>& problem, std::span<const int> edges,
                                     DisjointSets& parts) {
  const auto rank = [](const auto& edge) {
    return (edge.partial() ? 4 : 0) + (edge.suspect ? 2 : 0) + (edge.odometry ? 0 : 1);
  };
  std::vector<int> chosen;
  for (int wanted = 0; wanted < 8 && chosen.size() + 1 < problem.nodes(); ++wanted) {
    for (const int index : edges) {
      const auto& edge = problem.edges[index];
      if (rank(edge) == wanted && parts.unite(edge.from, edge.to)) chosen.push_back(index);
    }
  }
  return chosen;
}

/// Breadth first over the given edges, so that cycles through the tree are short.
template <class G>
Tree<G> shortest_tree(const Problem<G>& problem, std::span<const int> edges) {
  Tree<G> tree{Poses<G>(problem.nodes()), std::vector<int>(problem.nodes(), -1)};
  tree.depth[world_node] = 0;
  compose_outwards(problem, edges, {world_node}, tree);
  return tree;
}

/// Dead reckoning: odometry first, then other trusted edges, then the rest of `edges` in their order.
template <class G>
Tree<G> odometry_tree(const Problem<G>& problem, std::span<const int> edges) {
  DisjointSets parts(problem.nodes());
  return shortest_tree(problem, most_reliable_edges(problem, edges, parts));
}

/// Composes poses for the nodes that are not `known` outwards from those that are, along the same tree.
template <class G>
void extend_poses(const Problem<G>& problem, std::vector<std::uint8_t> known, Poses<G>& poses) {
  known[world_node] = 1;
  Tree<G> tree{std::move(poses), std::vector<int>(problem.nodes(), -1)};
  DisjointSets parts(problem.nodes());
  std::vector<int> roots;
  for (int node = 0; node < problem.nodes(); ++node) {
    if (!known[node]) continue;
    parts.unite(world_node, node);
    tree.depth[node] = 0;
    roots.push_back(node);
  }
  std::vector<int> all(problem.edges.size());
  std::iota(all.begin(), all.end(), 0);
  compose_outwards(problem, most_reliable_edges(problem, all, parts), std::move(roots), tree);
  poses = std::move(tree.poses);
}

}  // namespace surefoot
