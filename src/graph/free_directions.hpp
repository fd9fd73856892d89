#pragma once

#include <vector>

#include "graph/subgraph.hpp"

namespace surefoot {

/// The poses that can move without changing any residual.
struct FreePoses {
  std::vector<int> nodes;
  /// The lowest node of each rigid group among them. Constraining these constrains all.
  std::vector<int> leaders;
};

/// Full-rank edges join poses into rigid groups, so only the partial edges between groups need a rank test.
/// On the whole graph that test could not tell a free direction from the end of a long chain.
template <class G>
FreePoses find_free_poses(const Subgraph<G>& graph, const Poses<G>& poses);

}  // namespace surefoot
