#pragma once

#include <span>
#include <vector>

#include "backend/gnc.hpp"
#include "core/adjacency.hpp"

namespace surefoot {

/// A GNC problem as the cpu and cuda backends iterate on it.
///
/// Every chain of trusted edges through nodes of degree two becomes one edge, which is exact for a linear
/// problem. The remaining nodes keep their order, so odometry stays on the matrix's tridiagonal. All roots
/// merge into one ground, the node after the last unknown.
class ContractedGnc {
 public:
  explicit ContractedGnc(const GncProblem& problem);

  [[nodiscard]] int ground() const { return unknowns; }

  /// The original problem's solution, from `dimension` values for each unknown and the suspects' weights.
  [[nodiscard]] GncSolution expand(std::span<const double> values, std::span<const double> gnc_weights) const;

  int unknowns = 0;
  int dimension;
  double threshold;
  int suspects = 0;  ///< The suspect edges come first, in their original order.
  std::vector<Link> links;
  std::vector<double> weights;
  std::vector<double> differences;  ///< `dimension` for each link.
  std::vector<double> min_weights;  ///< For each suspect: zero, or a tether's weight.

 private:
  /// One original edge of a chain, walked towards `node`.
  struct ChainStep {
    int node;
    int edge;
  };
  struct Chain {
    int first_node;
    int steps_end;
  };
  struct ChainSum {
    double variance = 0;
    std::array<double, 3> difference{};
  };

  void add_link(int from, int to, double weight, const std::array<double, 3>& difference);
  void contract_chains(const Adjacency& adjacency);
  void advance(ChainSum& sum, ChainStep step) const;
  void interpolate_chains(std::vector<double>& values) const;

  const GncProblem* problem_;
  std::vector<int> index_of_;  ///< For each original node; -1 inside a chain.
  std::vector<Chain> chains_;
  std::vector<ChainStep> steps_;
};

}  // namespace surefoot
