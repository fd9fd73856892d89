#pragma once

#include <vector>

#include "graph/robust/edge_checker.hpp"

namespace surefoot {

/// How thickly the false closures of one kind lie, learned from those that fail grossly.
///
/// Among thousands of false closures some fit by chance, most of all where the map is uncertain. No fixed
/// limit on chi-square serves both there and on a clean graph, so a closure also has to be more probably true
/// than false.
class Clutter {
 public:
  void add_failure(const Eigen::Vector3d& residual);
  void add_survivor() { ++survivors_; }
  /// Call after the last addition. True closures have `variance` times the covariance that their checks
  /// assume.
  void fit(double variance);

  [[nodiscard]] bool is_evident() const { return spread_ > 0; }

  /// The odds that a checked closure is true; infinite where no clutter is evident.
  [[nodiscard]] double odds(const EdgeCheck& check) const;

 private:
  std::vector<double> distances_;
  std::vector<double> angles_;
  int survivors_ = 0;
  double variance_ = 1;
  double spread_ = 0;  ///< One over the density of a false closure's residual near zero.
};

}  // namespace surefoot
