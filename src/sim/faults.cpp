#include <numeric>

#include "core/fail.hpp"
#include "core/options.hpp"
#include "core/random.hpp"
#include "graph/problem.hpp"
#include "surefoot/simulate_graph.hpp"

namespace surefoot {
namespace {

/// The definitions that FaultOptions documents.
constexpr double false_turn = std::numbers::pi / 2;
constexpr double prior_deviation = 0.5;
constexpr double false_prior_distance = 30;

void turn_by(double angle, Pose2d& pose) { pose = pose * Pose2d{0, 0, angle}; }
void turn_by(double angle, Pose3d& pose) { pose.rotate(Eigen::AngleAxisd(angle, Vec3::UnitZ())); }

/// Some of `items`, ascending.
std::vector<std::size_t> draw_subset(std::vector<std::size_t> items, std::size_t count, Random& random) {
  for (std::size_t k = 0; k < count; ++k) std::swap(items[k], items[k + random.below(items.size() - k)]);
  items.resize(count);
  std::ranges::sort(items);
  return items;
}

/// The odometry edges that some closure spans. Nothing can show that any other is false.
template <class G>
std::vector<std::size_t> odometry_on_loops(const Problem<G>& problem) {
  std::vector<int> spans(problem.nodes());
  for (const Edge<G>& edge : std::span(problem.edges).first(problem.graph_edges)) {
    if (edge.odometry) continue;
    ++spans[std::min(edge.from, edge.to)];
    --spans[std::max(edge.from, edge.to)];
  }
  std::partial_sum(spans.begin(), spans.end(), spans.begin());
  std::vector<std::size_t> edges;
  for (int index = 0; index < problem.graph_edges; ++index) {
    const Edge<G>& edge = problem.edges[index];
    if (edge.odometry && spans[std::min(edge.from, edge.to)] > 0)
      edges.push_back(problem.graph_position(index));
  }
  return edges;
}

template <class G>
std::vector<std::size_t> add_priors(PoseGraph<G>& graph, const std::vector<Vertex<G>>& truth,
                                    const FaultOptions& options, Random& random) {
  const std::size_t count = options.priors;
  if (count > truth.size())
    fail("FaultOptions::priors is {}, but the truth has {} poses", count, truth.size());
  std::vector<std::size_t> positions(count);
  std::iota(positions.begin(), positions.end(), graph.priors.size());
  positions = draw_subset(positions, std::lround(options.false_prior_rate * options.priors), random);
  for (std::size_t k = 0; k < count; ++k) {
    const Vertex<G>& vertex = truth[k * truth.size() / count];
    typename G::Point position = G::position(to_internal(vertex.T_world_pose));
    for (double& value : position) value += random.normal(prior_deviation);
    if (std::ranges::binary_search(positions, graph.priors.size())) {
      const double bearing = random.uniform(0, two_pi);
      position.template head<2>() +=
          false_prior_distance * Eigen::Vector2d(std::cos(bearing), std::sin(bearing));
    }
    graph.priors.push_back({vertex.id, to_public(G::translated({}, position)),
                            G::diagonal(1 / (prior_deviation * prior_deviation), 0).matrix()});
  }
  return positions;
}

template <class G>
Faults add_faults_to(PoseGraph<G>& graph, const std::vector<Vertex<G>>& truth, const FaultOptions& options) {
  options.validate();
  const Problem<G> problem(graph, Landmarks::left_out);
  const std::vector<std::size_t> on_loops = odometry_on_loops(problem);
  if (options.false_odometry > std::ssize(on_loops))
    fail("FaultOptions::false_odometry is {}, but {} odometry edges lie on a loop", options.false_odometry,
         on_loops.size());
  Random random(options.seed);
  Faults faults{draw_subset(on_loops, options.false_odometry, random),
                add_priors<G>(graph, truth, options, random)};
  for (const std::size_t index : faults.edges) turn_by(false_turn, graph.edges[index].T_from_to);
  for (int index = 0; index < problem.graph_edges; ++index) {
    const Edge<G>& edge = problem.edges[index];
    if (edge.odometry && options.heading_bias != 0)
      turn_by(edge.to > edge.from ? options.heading_bias : -options.heading_bias,
              graph.edges[problem.graph_position(index)].T_from_to);
    graph.edges[problem.graph_position(index)].information *= options.information_factor;
  }
  for (auto& prior : graph.priors) prior.information *= options.information_factor;
  for (auto& sighting : graph.sightings) sighting.information *= options.information_factor;
  return faults;
}

}  // namespace

void FaultOptions::validate() const {
  require_positive("FaultOptions::information_factor", information_factor);
  require_between("FaultOptions::heading_bias", heading_bias, -1, 1);
  require_at_least("FaultOptions::false_odometry", false_odometry, 0);
  require_at_least("FaultOptions::priors", priors, 0);
  require_between("FaultOptions::false_prior_rate", false_prior_rate, 0, 1);
}

Faults add_faults(PoseGraph2d& graph, const std::vector<Vertex2d>& truth, const FaultOptions& options) {
  return add_faults_to<Se2>(graph, truth, options);
}

Faults add_faults(PoseGraph3d& graph, const std::vector<Vertex3d>& truth, const FaultOptions& options) {
  return add_faults_to<Se3>(graph, truth, options);
}

}  // namespace surefoot
