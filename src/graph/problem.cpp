#include "graph/problem.hpp"

#include <map>
#include <utility>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "graph/edge_weights.hpp"
#include "math/information.hpp"
#include "math/small_matrix.hpp"

namespace surefoot {
namespace {

/// `kind` and `number` name it in errors.
void check_pose(const auto& pose, const char* kind, std::uint64_t number, const char* noun = "pose") {
  if (const char* fault = pose_fault(pose)) fail("{} {}: the {} {}", kind, number, noun, fault);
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
Edge<G> checked_edge(const PublicPose<G>& pose, const typename G::Matrix& information, const char* kind,
                     std::size_t index, std::size_t& repaired) {
  // Inverting a covariance in single precision leaves asymmetry below this; a half-filled matrix does not.
  constexpr double max_asymmetry = 1e-4;
  check_pose(pose, kind, index, G::dimension == 2 ? "measurement" : "pose");
  const double size = information.cwiseAbs().sum();
  if (!(size <= limits::magnitude)) fail("{} {}: the information matrix is not finite", kind, index);
  if ((information - information.transpose()).cwiseAbs().sum() > max_asymmetry * size)
    fail("{} {}: the information matrix is not symmetric; fill in both triangles", kind, index);
  Edge<G> edge{.measured = to_internal(pose)};
  repaired += set_information((information + information.transpose()) / 2, edge) ? 1 : 0;
  return edge;
}

template <class G>
void add_measurements(const PoseGraph<G>& graph, Problem<G>& problem) {
  std::vector<Edge<G>>& edges = problem.edges;
  edges.reserve(graph.edges.size() + graph.priors.size() + 1);
  std::size_t repaired = 0;
  std::vector<std::uint8_t> has_odometry(problem.nodes());
  for (const auto& given : graph.edges) {
    if (given.from == given.to) fail("edge {} joins pose {} to itself", edges.size(), given.from);
    Edge<G>& edge = edges.emplace_back(
        checked_edge<G>(given.T_from_to, given.information, "edge", edges.size(), repaired));
    edge.from = problem.find(given.from);
    edge.to = problem.find(given.to);
    // GTSAM keeps a robot's letter in an id's top byte, and no odometry runs between two robots.
    edge.odometry = std::abs(edge.from - edge.to) == 1 && given.from >> 56U == given.to >> 56U &&
                    std::exchange(has_odometry[std::min(edge.from, edge.to)], 1) == 0;
    edge.suspect = given.trust == Trust::automatic ? !edge.odometry : given.trust == Trust::suspect;
    edge.trusted = given.trust == Trust::trusted;
  }
  problem.graph_edges = static_cast<int>(edges.size());
  for (const auto& prior : graph.priors) {
    Edge<G>& edge = edges.emplace_back(checked_edge<G>(prior.T_world_pose, prior.information, "prior",
                                                       edges.size() - problem.graph_edges, repaired));
    edge.to = problem.find(prior.id);
    edge.trusted = prior.trust == Trust::trusted;
    edge.measured = G::translated(edge.measured, -problem.origin);
  }
  problem.measured_edges = static_cast<int>(edges.size());
  problem.any_partial = std::ranges::any_of(edges, &Edge<G>::partial);
  if (repaired > 0) problem.warnings.push_back(repair_warning(repaired));
}

/// At the node's vertex, or else at the caller's origin. `weight` is relative to a typical edge.
template <class G>
Edge<G> pin_of(const Problem<G>& problem, int node, double weight) {
  const Vertex<G>* given = problem.vertex[node];
  return {.to = node,
          .measured = problem.centred(given != nullptr ? given->T_world_pose : Vertex<G>{}.T_world_pose),
          .kappa = weight * problem.typical_kappa,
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
  for (int index = problem.graph_edges; index < problem.measured_edges; ++index)
    priors[parts.find(problem.edges[index].to)].push_back(index);
  std::vector<int> fixed(problem.nodes());
  for (int node = 1; node < problem.nodes(); ++node)
    fixed[parts.find(node)] += problem.is_fixed(node) ? 1 : 0;
  std::vector<PoseId> first_ids;
  for (int node = 1; node < problem.nodes(); ++node) {
    const int part = parts.find(node);
    if (problem.is_fixed(node)) {
      // A part's only tie to the world is met exactly whatever its weight; one of several has to be stiff.
      const bool competes = fixed[part] > 1 || priors.contains(part);
      problem.edges.push_back(pin_of(problem, node, competes ? 1 / negligible_weight : 1));
    }
    if (part != node) continue;
    first_ids.push_back(problem.ids[node - 1]);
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
Problem<G>::Problem(const PoseGraph<G>& graph) : warnings(graph.warnings) {
  if (graph.edges.size() + graph.priors.size() > limits::edges)
    fail("the graph has more than {} edges", limits::edges);
  index_vertices(graph, *this);
  if (const PublicPose<G>* pose = placing_pose<G>(graph, vertex[1])) origin = G::position(to_internal(*pose));
  add_measurements(graph, *this);
  set_chordal_weights(*this);
  add_pins(*this);
}

template <class G>
DisjointSets Problem<G>::parts() const {
  DisjointSets sets(nodes());
  for (int index = 0; index < graph_edges; ++index) sets.unite(edges[index].from, edges[index].to);
  return sets;
}

template struct Problem<Se2>;
template struct Problem<Se3>;

}  // namespace surefoot
