#include "graph/robust/chance.hpp"

#include <numeric>

#include "core/random.hpp"
#include "math/information.hpp"
#include "math/ldlt.hpp"
#include "math/statistics.hpp"

namespace surefoot {
namespace {

/// Enough pairs to know a deviation to 10%, which is 0.1 in a cost.
constexpr int sampled_pairs = 500;
/// The density at zero is taken from this share of the pairs, the nearest. A Gaussian has that share within
/// `near_deviations`.
constexpr double near_share = 0.2;
constexpr double near_deviations = 0.2533;
/// Even on a straight, level route, a false match has an angle of its own. In radians.
constexpr double min_chance_angle = 0.1;

template <class G>
typename G::Vector components(const typename G::Pose& pose) {
  typename G::Vector values = G::log(pose);
  values.template head<G::dimension>() = G::position(pose);
  return values.cwiseAbs();
}

/// Relative poses between nodes at most `max_gap` apart.
template <class G>
std::vector<typename G::Vector> sample_pairs(const Poses<G>& poses, int max_gap) {
  Random random(1);
  const int count = static_cast<int>(poses.size()) - 1;
  std::vector<typename G::Vector> sample(std::min(sampled_pairs, 4 * count));
  for (typename G::Vector& pair : sample) {
    const int a = random.below(count);
    const int b = (a + 1 + random.below(std::max(1, std::min(max_gap, count - 1)))) % count;
    pair = components<G>(poses[1 + a].to(poses[1 + b]));
  }
  return sample;
}

template <class G>
typename G::Vector deviations_of(const std::vector<typename G::Vector>& sample, double step) {
  typename G::Vector deviations;
  std::vector<double> values(sample.size());
  for (int axis = 0; axis < G::dof; ++axis) {
    std::ranges::transform(sample, values.begin(), [axis](const auto& pair) { return pair[axis]; });
    deviations[axis] = std::max(quantile(values, near_share) / near_deviations,
                                axis < G::dimension ? step : min_chance_angle);
  }
  return deviations;
}

/// Odometry of any trust and rank, with a jump wherever it breaks off.
template <class G>
Poses<G> reckon_route(const Problem<G>& problem, std::vector<double>& steps) {
  Poses<G> poses(problem.nodes());
  for (const Edge<G>& edge : problem.edges) {
    if (!edge.odometry) continue;
    poses[std::max(edge.from, edge.to)] = edge.to > edge.from ? edge.measured : edge.measured.inverse();
    steps.push_back(G::position(edge.measured).norm());
  }
  for (int node = 2; node < problem.nodes(); ++node) poses[node] = poses[node - 1] * poses[node];
  return poses;
}

/// Random pairs of nodes between which the odometry does not break off.
template <class G>
std::vector<Link> sample_chain_pairs(const Problem<G>& problem) {
  std::vector<int> first(problem.nodes());
  std::iota(first.begin(), first.end(), 0);
  for (const Edge<G>& edge : problem.edges) {
    if (edge.odometry) first[std::max(edge.from, edge.to)] = -1;
  }
  for (int node = 1; node < problem.nodes(); ++node) first[node] = first[node] < 0 ? first[node - 1] : node;
  Random random(2);
  std::vector<Link> pairs;
  for (int k = 0; k < 2 * sampled_pairs && std::ssize(pairs) < sampled_pairs; ++k) {
    const Link pair{random.below(first.size()), random.below(first.size())};
    if (first[pair.from] == first[pair.to]) pairs.push_back(pair);
  }
  return pairs;
}

template <class G>
double median_distance(const std::vector<Link>& pairs, const Poses<G>& poses) {
  std::vector<double> distances{0};
  for (const auto [a, b] : pairs) distances.push_back((G::position(poses[a]) - G::position(poses[b])).norm());
  return median(distances);
}

}  // namespace

template <class G>
typename G::Matrix whitening_of(const Edge<G>& edge) {
  if (edge.partial()) return InformationRoot<G::dof>(edge.information.matrix()).rows;
  return Ldlt<G::dof>(edge.information.matrix()).root();
}

template <class G>
Chance<G>::Chance(const Problem<G>& problem) : chain_pairs_(sample_chain_pairs(problem)) {
  std::vector<double> steps;
  const Poses<G> route = reckon_route(problem, steps);
  chain_distance_ = median_distance<G>(chain_pairs_, route);
  if (steps.empty()) {
    for (const Edge<G>& edge : problem.edges) steps.push_back(G::position(edge.measured).norm());
  }
  step_ = quantile(steps, 0.9);
  // A sensor that only turns on the spot has no length but its noise.
  if (!(step_ > 0)) step_ = 10 / std::sqrt(problem.typical_tau);
  const std::vector<typename G::Vector> far = sample_pairs<G>(route, problem.nodes());
  std::vector<double> distances(far.size());
  std::ranges::transform(far, distances.begin(),
                         [](const auto& pair) { return pair.template head<G::dimension>().norm(); });
  extent_ = std::max(step_, median(distances));
  deviations_ = {deviations_of<G>(sample_pairs<G>(route, 3 * neighbour_window), step_),
                 deviations_of<G>(far, step_), G::diagonal(extent_, 1).matrix().diagonal()};
}

template <class G>
double Chance<G>::cost(const Edge<G>& edge, const typename G::Matrix& spread) const {
  const typename G::Matrix whitened =
      whitening_of(edge) * deviations_[static_cast<int>(kind_of(edge))].asDiagonal();
  typename G::Matrix covariance = whitened * whitened.transpose() + spread;
  for (int k = edge.rank; k < G::dof; ++k) covariance(k, k) = 1;
  return (std::log(Ldlt<G::dof>(covariance).determinant()) + edge.rank * std::log(two_pi)) / 2;
}

template <class G>
double Chance<G>::shrinkage(const Poses<G>& poses) const {
  return (chain_distance_ + step_) / (median_distance<G>(chain_pairs_, poses) + step_);
}

template Mat3 whitening_of(const Edge<Se2>&);
template Mat6 whitening_of(const Edge<Se3>&);
template class Chance<Se2>;
template class Chance<Se3>;

}  // namespace surefoot
