#pragma once

#include <cstdint>
#include <vector>

#include "surefoot/gnc.hpp"

namespace surefoot {

/// The minimum GNC weight of a tether. A larger one conditions the system better, but lets a rejected edge
/// bias the solution.
inline constexpr double tether_weight = 1e-6;

/// Rejecting edges could disconnect the graph and leave the linear system singular. Tethers prevent that:
/// they are the first suspect edges that complete the trusted ones to a spanning forest.
struct GncTethers {
  std::vector<std::uint8_t> is_tether;  ///< For each edge.
  std::vector<std::uint8_t> is_root;    ///< For each node: the lowest of its connected part, held at zero.
};

GncTethers find_tethers(const GncProblem& problem);

}  // namespace surefoot
