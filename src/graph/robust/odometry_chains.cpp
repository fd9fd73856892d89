#include "graph/robust/odometry_chains.hpp"

#include <algorithm>
#include <limits>

namespace surefoot {
namespace {

/// The covariance of an edge's noise as a motion of the whole frame in which its end lies at `to`.
Symmetric3 noise_at_origin(const Edge<Se2>& edge, const Rigid2& to) {
  const Rigid2 from = to * edge.measured.inverse();
  return edge.information.inverse().rotated(from.cos, from.sin).shifted(-to.x, -to.y);
}

double mahalanobis(const Rigid2& error, const Symmetric3& covariance) {
  const double chi2 = covariance.inverse().quadratic(error.log());
  // Cancellation can ruin the covariance at extreme scales; then the cycle vouches for nothing.
  return chi2 >= 0 ? chi2 : std::numeric_limits<double>::infinity();
}

}  // namespace

OdometryChains::OdometryChains(const Problem<Se2>& problem)
    : problem_(&problem), chain_(problem.nodes()), poses_(problem.nodes()), summed_(problem.nodes()) {
  std::vector<const Edge<Se2>*> step_to(problem.nodes());
  for (const Edge<Se2>& edge : problem.edges) {
    if (edge.odometry && !edge.suspect && !edge.partial()) step_to[std::max(edge.from, edge.to)] = &edge;
  }
  for (int node = 1; node < problem.nodes(); ++node) {
    const Edge<Se2>* edge = step_to[node];
    chain_[node] = edge != nullptr ? chain_[node - 1] : node;
    if (edge == nullptr) continue;
    poses_[node] = poses_[node - 1] * (edge->to == node ? edge->measured : edge->measured.inverse());
    summed_[node] = summed_[node - 1] + noise_at_origin(*edge, poses_[edge->to]);
  }
}

Misalignment OdometryChains::misalignment(int edge) const {
  const Edge<Se2>& closure = problem_->edges[edge];
  const auto [low, high] = std::minmax(closure.from, closure.to);
  const bool forward = closure.to == high;
  const Rigid2 motion =
      poses_[low] * (forward ? closure.measured : closure.measured.inverse()) * poses_[high].inverse();
  return {edge, low, high, motion,
          noise_at_origin(closure, forward ? poses_[high] : poses_[high] * closure.measured)};
}

Symmetric3 OdometryChains::drift(int a, int b) const {
  return summed_[std::max(a, b)] + summed_[std::min(a, b)] * -1;
}

double OdometryChains::cycle_chi2(const Misalignment& closure) const {
  return mahalanobis(closure.motion, drift(closure.low, closure.high) + closure.covariance);
}

double OdometryChains::cycle_chi2(const Misalignment& a, const Misalignment& b) const {
  const Rigid2 back = a.motion.inverse();
  const Symmetric3 low_drift = drift(a.low, b.low).rotated(back.cos, back.sin).shifted(-back.x, -back.y);
  return mahalanobis(back * b.motion, low_drift + drift(a.high, b.high) + a.covariance + b.covariance);
}

}  // namespace surefoot
