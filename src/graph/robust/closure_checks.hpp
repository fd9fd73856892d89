#pragma once

#include <functional>

#include "graph/solver.hpp"

namespace surefoot {

/// A suspect edge against all the other kept edges, whether or not it is kept itself.
struct ClosureCheck {
  int edge = 0;
  bool kept = false;
  int freedom = 6;
  /// By how much the optimal cost is higher with the edge than without, to first order. For a true edge it is
  /// chi-square with `freedom` degrees, however well or badly the rest of the graph knows its poses.
  double chi2 = 0;
  /// How many times wider than the edge's own noise the others leave its residual, as the geometric mean over
  /// its directions. Near 1 where they already fix its poses, and large where a false edge could fit by
  /// chance.
  double width = 1;
};

/// Gives a limit on chi-square from the checks of the kept edges.
using LimitFromKept = std::function<double(const std::vector<ClosureCheck>&)>;

/// A check of every suspect edge, the kept ones first. A rejected one that a cheap bound shows to exceed the
/// limit gets that bound, and an infinite width.
std::vector<ClosureCheck> check_closures(const Subgraph<Se3>& graph, Solver<Se3>& solver,
                                         const Poses<Se3>& poses, Monitor& monitor,
                                         const LimitFromKept& limit_from);

}  // namespace surefoot
