#pragma once

#include <span>

#include "core/adjacency.hpp"

namespace surefoot::cpu {

/// A weighted Laplacian system whose node `unknowns` is the ground. Vectors have `dimension` numbers for
/// each node, the ground included.
struct PcgSystem {
  int unknowns;
  int dimension;
  std::span<const Link> links;
  std::span<const double> weights;
  std::span<const double> right_hand_side;
  int max_iterations;
};

/// Conjugate gradients from the guess in `x`, preconditioned by the matrix's tridiagonal part, which holds
/// the odometry chain exactly. Returns false if they do not reach pcg_tolerance(threshold, mu).
bool solve_pcg(const PcgSystem& system, double threshold, double mu, std::span<double> x);

}  // namespace surefoot::cpu
