#pragma once

#include <vector>

#include "graph/problem.hpp"

namespace surefoot {

/// The rigid motion that would bring the poses around a closure's higher node into agreement with the
/// closure.
template <class G>
typename G::Pose correction_of(const Edge<G>& closure, const Poses<G>& poses) {
  const auto motion = poses[closure.from] * closure.measured * poses[closure.to].inverse();
  return closure.to > closure.from ? motion : motion.inverse();
}

/// The mean of the information on an edge's position.
template <class G>
double position_weight(const Edge<G>& edge) {
  return edge.information.matrix().diagonal().template head<G::dimension>().mean();
}

/// A loop closure as a correction to dead reckoning.
template <class G>
struct Correction {
  int edge = 0;
  int low = 0;
  int high = 0;
  typename G::Pose motion;
  typename G::Symmetric covariance;  ///< The closure's own noise, at the origin of the higher node's chain.
};

/// The error around a cycle, weighed by its covariance.
struct CycleError {
  double chi2 = 0;
  double determinant = 0;  ///< Of the covariance.
};

/// Dead reckoning along each unbroken run of odometry. Every step's covariance is moved to its chain's origin
/// and summed, so the drift between any two poses of a chain is one subtraction.
template <class G>
class OdometryChains {
 public:
  explicit OdometryChains(const Problem<G>& problem);

  [[nodiscard]] bool on_one_chain(int a, int b) const { return chain_[a] == chain_[b]; }
  /// Each chain starts at the identity.
  [[nodiscard]] const Poses<G>& poses() const { return poses_; }

  /// The edge must have full rank.
  [[nodiscard]] Correction<G> correction(int edge) const;

  /// The cycle through a closure and its chain.
  [[nodiscard]] CycleError cycle(const Correction<G>& closure) const;
  /// The cycle through two closures and the odometry between their like ends.
  [[nodiscard]] CycleError cycle(const Correction<G>& a, const Correction<G>& b) const;

  /// For two edges that measure a position: the chi2, with one degree of freedom, of the distance between
  /// them as their two ends see it. It needs no heading.
  [[nodiscard]] double distance_chi2(const Edge<G>& a, const Edge<G>& b) const;

 private:
  [[nodiscard]] typename G::Symmetric drift(int a, int b) const;

  const Problem<G>* problem_;
  std::vector<int> chain_;
  Poses<G> poses_;
  std::vector<typename G::Symmetric> summed_;
  std::vector<double> summed_variance_;  ///< Of the steps' translations, for each axis.
};

}  // namespace surefoot
