#pragma once

#include "core/monitor.hpp"
#include "kernels/descent_policy.hpp"
#include "pose_graph/normal_equations.hpp"

namespace surefoot {

/// A cost over poses, with a quadratic model in the steps of its equations.
template <class Poses, class Equations>
class Cost {
 public:
  virtual ~Cost() = default;
  [[nodiscard]] virtual double evaluate(const Poses& poses) const = 0;
  /// Assembles and factors the model at `poses`.
  virtual void linearize(const Poses& poses, Equations& equations) const = 0;
  /// Moves only the model's gradient to `poses`.
  virtual void update_gradient(const Poses& poses, Equations& equations) const = 0;
};

template <class Poses>
struct DescentOf : DescentEnd {
  Poses linearized_at;  ///< The poses at which the equations were last factored.
};

using PlanarCost = Cost<Frames, NormalEquations>;
using Descent = DescentOf<Frames>;

/// A gain too small to matter: what errors of a tenth of a nanometre on every edge would cost.
template <class Problem>
double negligible_cost(const SubgraphOf<Problem>& graph) {
  return 1e-20 * graph.size() * (graph.problem->typical_kappa + graph.problem->typical_tau);
}

/// Descender's model of a Cost.
template <class Poses, class Equations>
struct HostModel {
  [[nodiscard]] double evaluate() const { return cost.evaluate(best); }

  double solve(bool refactor, bool on_trial) {
    monitor.poll();
    refactor ? cost.linearize(anchor = on_trial ? trial : best, equations)
             : cost.update_gradient(best, equations);
    return equations.solve();
  }

  double try_step(bool on_trial, double length) {
    equations.take_step(on_trial ? anchor : best, length, trial);
    return cost.evaluate(trial);
  }

  void accept() { best.swap(trial); }

  const Cost<Poses, Equations>& cost;
  Equations& equations;
  Monitor& monitor;
  Poses& best;
  Poses trial{};
  Poses anchor{};
};

template <class Poses, class Equations>
DescentOf<Poses> descend(const Cost<Poses, Equations>& cost, Equations& equations,
                         const DescentLimits& limits, Monitor& monitor, Poses& poses) {
  HostModel<Poses, Equations> model{cost, equations, monitor, poses};
  const DescentEnd end = Descender(model, limits).run();
  return {end, std::move(model.anchor)};
}

/// The hot path's problem: Gauss-Newton on the full information of a graph that has no free direction.
template <class Graph, class Poses, class Equations>
struct GraphJobOf {
  const Graph* graph;
  Poses* poses;          ///< The start, and then the solution.
  Equations* equations;  ///< Says which poses are held.
  DescentLimits limits;
  /// If the cost ends no higher, the equations' matrix is left factored and inverted at `linearized_at`. The
  /// reference backend leaves that empty instead.
  double invert_below = -1;
  DescentOf<Poses> result{};
};

}  // namespace surefoot
