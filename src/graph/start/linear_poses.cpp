#include "graph/start/linear_poses.hpp"

#include <algorithm>

#include "graph/start/spanning_tree.hpp"
#include "sparse/block_cholesky.hpp"
#include "sparse/laplacian.hpp"

namespace surefoot {
namespace {

/// Moves the headings to the optimum for these edge weights.
void solve_headings(const Subgraph<Se2>& graph, Laplacian& laplacian, std::span<const double> weights,
                    Headings& headings) {
  std::vector<double> step(graph.nodes());
  for (int index = 0; index < graph.size(); ++index) {
    const Edge<Se2>& edge = graph.edge(index);
    const double pull = weights[index] * heading_error(edge, headings);
    step[edge.from] += pull;
    step[edge.to] -= pull;
  }
  laplacian.factor(weights);
  laplacian.solve(step, 1);
  for (int node = 0; node < graph.nodes(); ++node) headings[node] += step[node];
}

std::vector<double> edge_weights(const Subgraph<Se2>& graph, double Edge<Se2>::* weight) {
  std::vector<double> weights(graph.size());
  for (int index = 0; index < graph.size(); ++index) weights[index] = graph.edge(index).*weight;
  return weights;
}

Poses<Se2> solve_positions(const Subgraph<Se2>& graph, Laplacian& laplacian, const Headings& headings) {
  Poses<Se2> poses(graph.nodes());
  for (int node = 0; node < graph.nodes(); ++node) poses[node] = Rigid2::at(0, 0, headings[node]);
  std::vector<double> positions(2 * poses.size());
  for (int index = 0; index < graph.size(); ++index) {
    const Edge<Se2>& edge = graph.edge(index);
    const Rigid2 step = poses[edge.from] * edge.measured;
    positions[2 * edge.from] -= edge.tau * step.x;
    positions[2 * edge.from + 1] -= edge.tau * step.y;
    positions[2 * edge.to] += edge.tau * step.x;
    positions[2 * edge.to + 1] += edge.tau * step.y;
  }
  laplacian.factor(edge_weights(graph, &Edge<Se2>::tau));
  laplacian.solve(positions, 2);
  for (int node = 0; node < graph.nodes(); ++node) {
    poses[node].x = positions[2 * node];
    poses[node].y = positions[2 * node + 1];
  }
  return poses;
}

}  // namespace

Headings headings_of(const Poses<Se2>& poses) {
  Headings headings(poses.size());
  std::ranges::transform(poses, headings.begin(), &Rigid2::theta);
  return headings;
}

double largest_heading_error(const Subgraph<Se2>& graph, const Headings& headings) {
  double largest = 0;
  for (int index = 0; index < graph.size(); ++index) {
    largest = std::max(largest, std::abs(heading_error(graph.edge(index), headings)));
  }
  return largest;
}

Poses<Se2> linear_poses(const Subgraph<Se2>& graph, const Headings& guess) {
  Laplacian laplacian(graph.pattern, world_node);
  Headings headings = guess;
  solve_headings(graph, laplacian, edge_weights(graph, &Edge<Se2>::kappa), headings);
  return solve_positions(graph, laplacian, headings);
}

Poses<Se2> best_positions(const Subgraph<Se2>& graph, const Headings& headings) {
  Laplacian laplacian(graph.pattern, world_node);
  return solve_positions(graph, laplacian, headings);
}

Headings progressive_headings(const Subgraph<Se2>& graph) {
  const Tree<Se2> tree = odometry_tree(*graph.problem, graph.edges);
  Headings headings = headings_of(tree.poses);
  // On a chain the difference in depth is the loop's length; on a branched tree ids tell branches apart.
  std::vector<int> lengths(graph.size());
  for (int index = 0; index < graph.size(); ++index) {
    const auto [from, to] = graph.links[index];
    const int climb = std::abs(tree.depth[to] - tree.depth[from]);
    const bool on_tree = climb == 1 && std::abs(heading_error(graph.edge(index), headings)) < 1e-9;
    lengths[index] = on_tree ? 1 : std::max(climb, from == world_node ? 0 : std::abs(to - from));
  }
  Laplacian laplacian(graph.pattern, world_node);
  std::vector<double> weights(graph.size());
  int admitted = 0;
  for (int longest = 1; admitted < graph.size(); longest *= 2) {
    const int before = admitted;
    for (int index = 0; index < graph.size(); ++index) {
      if (weights[index] > 0 || lengths[index] > longest) continue;
      weights[index] = graph.edge(index).kappa;
      ++admitted;
    }
    if (admitted > before) solve_headings(graph, laplacian, weights, headings);
  }
  return headings;
}

Headings chordal_headings(const Subgraph<Se2>& graph) {
  // Each node has (cos, sin); the third coordinate is unused. The world is at (1, 0), on the right-hand side.
  BlockCholesky<3> matrix(graph.pattern);
  matrix.clear();
  for (int node = 0; node < graph.nodes(); ++node) matrix.hold(node, node == world_node ? 0b111 : 0b100);
  std::vector<double> x(3 * graph.nodes());
  for (int index = 0; index < graph.size(); ++index) {
    const Edge<Se2>& edge = graph.edge(index);
    const double k = edge.kappa;
    const double c = k * edge.measured.cos;
    const double s = k * edge.measured.sin;
    matrix.add_diagonal(edge.from, {{{k, 0, 0}, {0, k, 0}, {}}});
    matrix.add_diagonal(edge.to, {{{k, 0, 0}, {0, k, 0}, {}}});
    matrix.add_link(index, graph.links[index], {{{-c, -s, 0}, {s, -c, 0}, {}}});
    if (edge.from == world_node) {
      x[3 * edge.to] += c;
      x[3 * edge.to + 1] += s;
    }
  }
  matrix.factor();
  matrix.solve(x);
  Headings headings(graph.nodes());
  for (int node = 1; node < graph.nodes(); ++node) headings[node] = std::atan2(x[3 * node + 1], x[3 * node]);
  return headings;
}

}  // namespace surefoot
