#pragma once

#include "core/monitor.hpp"
#include "factors/normal_equations.hpp"
#include "kernels/graph/descent_policy.hpp"

namespace surefoot {

/// A cost over poses, with a quadratic model in their steps.
template <class G>
class Cost {
 public:
  virtual ~Cost() = default;
  [[nodiscard]] virtual double evaluate(const Poses<G>& poses) const = 0;
  /// Assembles and factors the model at `poses`.
  virtual void linearize(const Poses<G>& poses, NormalEquations<G>& equations) const = 0;
  /// Recomputes only the model's gradient.
  virtual void update_gradient(const Poses<G>& poses, NormalEquations<G>& equations) const = 0;
};

template <class G>
struct Descent : DescentEnd {
  Poses<G> linearized_at;  ///< The poses at which the equations were last factored.
};

/// The model that Descender needs, for a Cost on the host.
template <class G>
struct HostModel {
  [[nodiscard]] double evaluate() const { return cost.evaluate(best); }

  double solve(bool refactor, bool on_trial) {
    monitor.poll();
    if (refactor) {
      anchor = on_trial ? trial : best;
      cost.linearize(anchor, equations);
    } else {
      cost.update_gradient(best, equations);
    }
    return equations.solve();
  }

  double try_step(bool on_trial, double length) {
    equations.take_step(on_trial ? anchor : best, length, trial);
    return cost.evaluate(trial);
  }

  void accept() { best.swap(trial); }

  const Cost<G>& cost;
  NormalEquations<G>& equations;
  Monitor& monitor;
  Poses<G>& best;
  Poses<G> trial{};
  Poses<G> anchor{};
};

template <class G>
Descent<G> descend(const Cost<G>& cost, NormalEquations<G>& equations, const DescentLimits& limits,
                   Monitor& monitor, Poses<G>& poses) {
  HostModel<G> model{cost, equations, monitor, poses};
  const DescentEnd end = Descender(model, limits).run();
  return {end, std::move(model.anchor)};
}

}  // namespace surefoot
