#pragma once

#include <span>
#include <variant>

#include "factors/descent.hpp"

namespace surefoot {

/// Gauss-Newton on the edges of a graph that has no free direction.
template <class G>
struct GraphJob {
  EdgeList<G> edges;
  Poses<G>* poses;                ///< The start, and then the solution.
  NormalEquations<G>* equations;  ///< Its matrix has the edges' pattern, and says which poses are held.
  DescentLimits limits;
  /// If the cost ends no higher, the equations' matrix is left factored and inverted at `linearized_at`. The
  /// reference backend leaves `linearized_at` empty instead.
  double invert_below = -1;
  Descent<G> result{};
};

using AnyGraphJob = std::variant<GraphJob<Se2>*, GraphJob<Se3>*>;

class GraphPath {
 public:
  virtual ~GraphPath() = default;

  virtual void solve(std::span<const AnyGraphJob> jobs, Monitor& monitor) = 0;
};

}  // namespace surefoot
