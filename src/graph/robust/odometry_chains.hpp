#pragma once

#include <vector>

#include "graph/problem.hpp"

namespace surefoot {

/// A loop closure as a claim about dead reckoning: the rigid motion that would carry the chain around its
/// higher pose onto the chain around its lower one.
struct Misalignment {
  int edge = 0;
  int low = 0;
  int high = 0;
  Rigid2 motion;
  Symmetric3 covariance;  ///< The closure's own noise, at the origin of the higher pose's chain.
};

/// Dead reckoning along each unbroken run of trusted odometry. Every step's covariance is carried to its
/// chain's origin and summed, so the drift between any two poses of a chain is one subtraction.
class OdometryChains {
 public:
  explicit OdometryChains(const Problem<Se2>& problem);

  [[nodiscard]] bool on_one_chain(int a, int b) const { return chain_[a] == chain_[b]; }

  /// The edge must have full rank.
  [[nodiscard]] Misalignment misalignment(int edge) const;

  /// The chi-square, with three degrees of freedom, of the cycle through a closure and its chain.
  [[nodiscard]] double cycle_chi2(const Misalignment& closure) const;
  /// The same for the cycle through two closures and the odometry between their like ends.
  [[nodiscard]] double cycle_chi2(const Misalignment& a, const Misalignment& b) const;

 private:
  [[nodiscard]] Symmetric3 drift(int a, int b) const;

  const Problem<Se2>* problem_;
  std::vector<int> chain_;
  Poses<Se2> poses_;
  std::vector<Symmetric3> summed_;
};

}  // namespace surefoot
