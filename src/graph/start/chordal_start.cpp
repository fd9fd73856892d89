#include "graph/start/chordal_start.hpp"

#include <map>

#include "factors/normal_equations.hpp"
#include "math/rigid_fit.hpp"
#include "math/small_matrix.hpp"
#include "sparse/laplacian.hpp"

namespace surefoot {
namespace {

/// A prior that gives a position but no attitude. It cannot bend a map that does not face it yet.
bool is_bare_position(const Problem<Se3>& problem, const Edge<Se3>& edge) {
  constexpr double trace = 10 * negligible_weight;
  return edge.from == world_node && edge.kappa < trace * problem.typical_kappa &&
         edge.tau > trace * problem.typical_tau;
}

// R_to = R_from Z holds row by row, so the three rows share one matrix.
void solve_rotations(const Subgraph<Se3>& graph, Poses<Se3>& poses) {
  BlockCholesky<3> matrix(graph.pattern);
  matrix.clear();
  matrix.hold(world_node);
  std::array<std::vector<double>, 3> rows;
  rows.fill(std::vector<double>(3 * graph.nodes()));
  for (int index = 0; index < graph.size(); ++index) {
    const Edge<Se3>& edge = graph.edge(index);
    const Block3 weight = to_block(Mat3(edge.kappa * Mat3::Identity()));
    matrix.add_diagonal(edge.from, weight);
    matrix.add_diagonal(edge.to, weight);
    matrix.add_link(index, graph.links[index], to_block(Mat3(-edge.kappa * edge.measured.rotation)));
    if (edge.from != world_node) continue;
    for (int k = 0; k < 3; ++k)
      Vec3::Map(&rows[k][3 * edge.to]) += edge.kappa * edge.measured.rotation.row(k);
  }
  matrix.factor();
  for (std::vector<double>& row : rows) matrix.solve(row);
  for (int node = 1; node < graph.nodes(); ++node) {
    Mat3 relaxed;
    for (int k = 0; k < 3; ++k) relaxed.row(k) = Vec3(&rows[k][3 * node]);
    poses[node].rotation = nearest_rotation(relaxed);
  }
}

void solve_translations(const Subgraph<Se3>& graph, Poses<Se3>& poses) {
  std::vector<double> weights(graph.size());
  std::vector<double> positions(3 * graph.nodes());
  for (int index = 0; index < graph.size(); ++index) {
    const Edge<Se3>& edge = graph.edge(index);
    weights[index] = is_bare_position(*graph.problem, edge) ? 1e-9 * graph.problem->typical_tau : edge.tau;
    const Vec3 pull = weights[index] * (poses[edge.from].rotation * edge.measured.translation);
    Vec3::Map(&positions[3 * edge.to]) += pull;
    Vec3::Map(&positions[3 * edge.from]) -= pull;
  }
  Laplacian laplacian(graph.pattern, world_node);
  laplacian.factor(weights);
  laplacian.solve(positions, 3);
  for (int node = 1; node < graph.nodes(); ++node) poses[node].translation = Vec3(&positions[3 * node]);
}

/// Turns each part that only positions tie to the world, so that it faces them.
void face_positions(const Problem<Se3>& problem, Poses<Se3>& poses) {
  if (problem.measured_edges == problem.graph_edges) return;
  DisjointSets parts = problem.parts();
  std::map<int, std::array<std::vector<Vec3>, 2>> points;
  std::vector<std::uint8_t> oriented(problem.nodes());
  for (const Edge<Se3>& edge : std::span(problem.edges).subspan(problem.graph_edges)) {
    if (edge.from != world_node) continue;
    const int part = parts.find(edge.to);
    oriented[part] |= edge.kappa > 10 * negligible_weight * problem.typical_kappa;
    if (!is_bare_position(problem, edge)) continue;
    points[part][0].push_back(poses[edge.to].translation);
    points[part][1].push_back(edge.measured.translation);
  }
  Poses<Se3> motions(problem.nodes());
  for (const auto& [part, pairs] : points) {
    if (!oriented[part] && pairs[0].size() > 1) motions[part] = best_alignment(pairs[0], pairs[1]);
  }
  for (int node = 1; node < problem.nodes(); ++node) poses[node] = motions[parts.find(node)] * poses[node];
}

}  // namespace

Poses<Se3> chordal_rotations(const Subgraph<Se3>& graph) {
  Poses<Se3> poses(graph.nodes());
  solve_rotations(graph, poses);
  return poses;
}

Poses<Se3> chordal_start(const Subgraph<Se3>& graph) {
  Poses<Se3> poses = chordal_rotations(graph);
  solve_translations(graph, poses);
  face_positions(*graph.problem, poses);
  return poses;
}

}  // namespace surefoot
