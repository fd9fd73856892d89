#pragma once

#include "graph/subgraph.hpp"

namespace surefoot {

/// For each of some closures, whether two others between the same stretches of the route ask for the same
/// correction to `poses`: once its own is made, their chi-square is below `limit`. Chance rarely does that.
std::vector<std::uint8_t> find_supported(const Problem<Se3>& problem, const Poses<Se3>& poses,
                                         std::span<const int> closures, double limit);

}  // namespace surefoot
