#include "graph/problem.hpp"

#include <map>
#include <utility>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "graph/edge_weights.hpp"
#include "graph/measurements.hpp"
#include "math/information.hpp"
#include "math/small_matrix.hpp"

namespace surefoot {
namespace {

template <class G>
std::size_t landmark_position(const Problem<G>& problem, PoseId id) {
  return std::ranges::lower_bound(problem.landmark_ids, id) - problem.landmark_ids.begin();
}

template <class G>
void index_landmarks(const PoseGraph<G>& graph, Problem<G>& problem) {
  std::vector<PoseId>& ids = problem.landmark_ids;
  for (const auto& landmark : graph.landmarks) ids.push_back(landmark.id);
  for (const auto& sighting : graph.sightings) ids.push_back(sighting.landmark);
  std::ranges::sort(ids);
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
  problem.landmark.assign(ids.size(), nullptr);
  for (const auto& given : graph.landmarks) {
    check_pose(pose_of_landmark<G>(given), "landmark", given.id, "position");
    if (std::exchange(problem.landmark[landmark_position(problem, given.id)], &given) != nullptr)
      fail("landmark {} is given twice", given.id);
  }
}

template <class G>
void index_vertices(const PoseGraph<G>& graph, Problem<G>& problem) {
  problem.ids = pose_ids(graph);
  if (problem.ids.empty()) fail("the graph is empty");
  if (problem.ids.size() > limits::poses) fail("the graph has more than {} poses", limits::poses);
  problem.vertex.assign(problem.nodes(), nullptr);
  for (const Vertex<G>& given : graph.vertices) {
    check_pose(given.T_world_pose, "vertex", given.id);
    if (std::exchange(problem.vertex[problem.find(given.id)], &given) != nullptr)
      fail("vertex {} is given twice", given.id);
  }
}

/// The pose that says roughly where a graph lies, or null.
template <class G>
const PublicPose<G>* placing_pose(const PoseGraph<G>& graph, const Vertex<G>* lowest) {
  const auto fixed = std::ranges::find_if(graph.vertices, &Vertex<G>::fixed);
  if (fixed != graph.vertices.end()) return &fixed->T_world_pose;
  if (!graph.priors.empty()) return &graph.priors.front().T_world_pose;
  return lowest != nullptr ? &lowest->T_world_pose : nullptr;
}

template <class G>
void add_measurements(const PoseGraph<G>& graph, Problem<G>& problem) {
  std::vector<Edge<G>>& edges = problem.edges;
  edges.reserve(graph.edges.size() + graph.priors.size() + graph.sightings.size() + 1);
  std::size_t repaired = 0;
  const auto add = [&](const Measurement<G>& measurement, int from, int to) -> Edge<G>& {
    repaired += measurement.repaired ? 1 : 0;
    if (measurement.model) problem.models.push_back(measurement.model);
    Edge<G>& edge = edges.emplace_back(measurement.edge);
    std::tie(edge.from, edge.to) = std::pair(from, to);
    return edge;
  };
  std::vector<std::uint8_t> has_odometry(problem.nodes());
  for (std::size_t k = 0; k < graph.edges.size(); ++k) {
    const auto& given = graph.edges[k];
    if (given.from == given.to) {
      problem.self_loops.push_back(k);
      continue;
    }
    Edge<G>& edge = add({given, k}, problem.find(given.from), problem.find(given.to));
    // GTSAM keeps a robot's letter in an id's top byte, and no odometry runs between two robots.
    edge.odometry = std::abs(edge.from - edge.to) == 1 && given.from >> 56U == given.to >> 56U &&
                    std::exchange(has_odometry[std::min(edge.from, edge.to)], 1) == 0;
    edge.suspect = given.trust == Trust::automatic ? !edge.odometry : given.trust == Trust::suspect;
  }
  problem.graph_edges = static_cast<int>(edges.size());
  for (std::size_t k = 0; k < graph.priors.size(); ++k)
    add({graph.priors[k], k, problem.origin}, world_node, problem.find(graph.priors[k].id));
  problem.first_sighting = static_cast<int>(edges.size());
  for (std::size_t k = 0; k < graph.sightings.size() && !problem.landmark_ids.empty(); ++k) {
    const auto& given = graph.sightings[k];
    add({given, k}, problem.find(given.pose),
        problem.first_landmark() + static_cast<int>(landmark_position(problem, given.landmark)));
  }
  problem.measured_edges = static_cast<int>(edges.size());
  problem.any_partial = std::ranges::any_of(edges, &Edge<G>::partial);
  if (repaired > 0) problem.warnings.push_back(repair_warning(repaired));
  if (problem.self_loops.empty()) return;
  problem.warnings.push_back(fmt::format("Skipped {} from a pose to itself; the first is edge {}.",
                                         counted(problem.self_loops.size(), "edge"),
                                         problem.self_loops.front()));
}

template <class G>
const PublicLandmark<G>* landmark_at(const Problem<G>& problem, int node) {
  return node < problem.first_landmark() ? nullptr : problem.landmark[node - problem.first_landmark()];
}

/// At the node's vertex, or else at the caller's origin. `weight` is relative to a typical edge.
template <class G>
Edge<G> pin_of(const Problem<G>& problem, int node, double weight) {
  const Vertex<G>* given = problem.vertex[node];
  const PublicLandmark<G>* landmark = landmark_at(problem, node);
  PublicPose<G> pose = given != nullptr ? given->T_world_pose : Vertex<G>{}.T_world_pose;
  if (landmark != nullptr) pose = pose_of_landmark<G>(*landmark);
  return {.to = node,
          .measured = problem.centred(pose),
          .kappa = (landmark != nullptr ? negligible_weight : weight) * problem.typical_kappa,
          .tau = weight * problem.typical_tau,
          .trusted = true,
          .holds = true};
}

/// Pins the rigid motions of a 3D part that none of its priors measures, such as position and heading under
/// depth priors. The pin has information only along those motions, so it costs nothing at the optimum.
void pin_open_directions(Problem<Se3>& problem, int node, const std::vector<int>& priors) {
  const Edge<Se3> first = problem.edges[priors.front()];
  Mat6 measured = Mat6::Zero();
  for (const int index : priors) {
    const Edge<Se3>& prior = problem.edges[index];
    if (!prior.partial()) return;
    const Mat6 ad = Se3::adjoint_between(first.measured, prior.measured);
    if (prior.rank > 0) measured += ad.transpose() * prior.information * ad / prior.information.trace();
  }
  const Spectrum spectrum = spectrum_of(measured);
  const auto open = (spectrum.values.array() <= 1e-12 * spectrum.values[5]).count();
  if (open == 0) return;
  Edge<Se3>& pin = problem.edges.emplace_back(pin_of(problem, node, negligible_weight));
  if (problem.vertex[node] == nullptr && first.to == node) pin.measured = first.measured;
  const SmallMatrix motions =
      SmallMatrix(Se3::adjoint_between(first.measured, pin.measured)) * spectrum.vectors.leftCols(open);
  // A projector in the Euclidean metric, so that a heading is never traded against a position.
  pin.information = std::min(problem.typical_tau, problem.typical_kappa) * motions *
                    inverse_of(motions.transpose() * motions) * motions.transpose();
  pin.rank = static_cast<int>(open);
  pin.holds = false;
  problem.any_partial |= pin.partial();
}

template <class G>
void add_pins(Problem<G>& problem) {
  DisjointSets parts = problem.parts();
  std::map<int, std::vector<int>> priors;
  for (int index = problem.graph_edges; index < problem.first_sighting; ++index)
    priors[parts.find(problem.edges[index].to)].push_back(index);
  const auto is_fixed = [&](int node) {
    const PublicLandmark<G>* landmark = landmark_at(problem, node);
    return problem.is_fixed(node) || (landmark != nullptr && landmark->fixed);
  };
  std::vector<int> fixed(problem.nodes());
  for (int node = 1; node < problem.nodes(); ++node) fixed[parts.find(node)] += is_fixed(node) ? 1 : 0;
  std::vector<PoseId> first_ids;
  for (int node = 1; node < problem.nodes(); ++node) {
    const int part = parts.find(node);
    if (is_fixed(node)) {
      // A part's only tie to the world is met exactly whatever its weight; one of several has to be stiff.
      const bool competes = fixed[part] > 1 || priors.contains(part);
      problem.edges.push_back(pin_of(problem, node, competes ? 1 / negligible_weight : 1));
    }
    if (part != node) continue;
    if (node < problem.first_landmark()) first_ids.push_back(problem.ids[node - 1]);
    if (fixed[part] > 0) continue;
    if (!priors.contains(part)) {
      problem.edges.push_back(pin_of(problem, node, 1));
    } else if constexpr (G::dimension == 3) {
      pin_open_directions(problem, node, priors[part]);
    }
  }
  if (first_ids.size() <= 1) return;
  problem.warnings.push_back(fmt::format(
      "The graph has {} disconnected parts, which begin at poses {}. Each was anchored and solved "
      "on its own; no edge places one relative to another.",
      first_ids.size(), listed(first_ids)));
}

}  // namespace

template <class G>
Problem<G>::Problem(const PoseGraph<G>& graph, Landmarks landmarks)
    : source(&graph), warnings(graph.warnings) {
  if (graph.edges.size() + graph.priors.size() + graph.sightings.size() > limits::edges)
    fail("the graph has more than {} edges", limits::edges);
  if (landmarks == Landmarks::included) index_landmarks(graph, *this);
  index_vertices(graph, *this);
  if (const PublicPose<G>* pose = placing_pose<G>(graph, vertex[1])) origin = G::position(to_internal(*pose));
  add_measurements(graph, *this);
  set_chordal_weights(*this);
  add_pins(*this);
}

template <class G>
DisjointSets Problem<G>::parts() const {
  DisjointSets sets(nodes());
  for (const Edge<G>& edge : edges) {
    if (edge.from != world_node) sets.unite(edge.from, edge.to);
  }
  return sets;
}

template struct Problem<Se2>;
template struct Problem<Se3>;

}  // namespace surefoot
