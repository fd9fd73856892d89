#include "graph/robust/odometry_chains.hpp"

#include "math/ldlt.hpp"

namespace surefoot {
namespace {

/// The covariance of an edge's noise as a right perturbation of its `to`.
Symmetric3 edge_covariance(const Edge<Se2>& edge) {
  return edge.information.inverse().rotated(edge.measured.cos, -edge.measured.sin);
}
Mat6 edge_covariance(const Edge<Se3>& edge) { return Ldlt<6>(edge.information).inverse(); }

// Cancellation can ruin the covariance at extreme scales. Such a cycle counts as failed.
CycleError cycle_error(const Rigid2& error, const Symmetric3& covariance) {
  const double chi2 = covariance.inverse().quadratic(error.log());
  return {chi2 >= 0 ? chi2 : HUGE_VAL, covariance.determinant()};
}

CycleError cycle_error(const Rigid& error, const Mat6& covariance) {
  const Ldlt<6> factor(covariance);
  return {factor.inverse_quadratic(log_se3(error)), factor.determinant()};
}

}  // namespace

template <class G>
OdometryChains<G>::OdometryChains(const Problem<G>& problem)
    : problem_(&problem),
      chain_(problem.nodes()),
      poses_(problem.nodes()),
      summed_(problem.nodes(), G::diagonal(0, 0)),
      summed_variance_(problem.nodes()) {
  std::vector<const Edge<G>*> step_to(problem.nodes());
  for (const Edge<G>& edge : problem.edges) {
    if (edge.odometry && !edge.suspect && !edge.partial()) step_to[std::max(edge.from, edge.to)] = &edge;
  }
  for (int node = 1; node < problem.nodes(); ++node) {
    const Edge<G>* edge = step_to[node];
    chain_[node] = edge != nullptr ? chain_[node - 1] : node;
    if (edge == nullptr) continue;
    poses_[node] = poses_[node - 1] * (edge->to == node ? edge->measured : edge->measured.inverse());
    summed_[node] = summed_[node - 1] + G::transformed(poses_[edge->to], edge_covariance(*edge));
    summed_variance_[node] = summed_variance_[node - 1] + 1 / edge->tau;
  }
}

template <class G>
Correction<G> OdometryChains<G>::correction(int edge) const {
  const Edge<G>& closure = problem_->edges[edge];
  const auto [low, high] = std::minmax(closure.from, closure.to);
  return {edge, low, high, correction_of(closure, poses_),
          G::transformed(closure.to == high ? poses_[high] : poses_[high] * closure.measured,
                         edge_covariance(closure))};
}

template <class G>
typename G::Symmetric OdometryChains<G>::drift(int a, int b) const {
  return summed_[std::max(a, b)] + summed_[std::min(a, b)] * -1;
}

template <class G>
CycleError OdometryChains<G>::cycle(const Correction<G>& closure) const {
  return cycle_error(closure.motion, drift(closure.low, closure.high) + closure.covariance);
}

template <class G>
CycleError OdometryChains<G>::cycle(const Correction<G>& a, const Correction<G>& b) const {
  const auto back = a.motion.inverse();
  return cycle_error(back * b.motion, G::transformed(back, drift(a.low, b.low)) + drift(a.high, b.high) +
                                          a.covariance + b.covariance);
}

template <class G>
double OdometryChains<G>::distance_chi2(const Edge<G>& a, const Edge<G>& b) const {
  const auto distance = [](const auto& p, const auto& q) { return (G::position(p) - G::position(q)).norm(); };
  const double gap = distance(poses_[a.from] * a.measured, poses_[b.from] * b.measured) -
                     distance(poses_[a.to], poses_[b.to]);
  const double drift = std::abs(summed_variance_[a.from] - summed_variance_[b.from]) +
                       std::abs(summed_variance_[a.to] - summed_variance_[b.to]);
  return gap * gap / (1 / position_weight(a) + 1 / position_weight(b) + drift);
}

template class OdometryChains<Se2>;
template class OdometryChains<Se3>;

}  // namespace surefoot
