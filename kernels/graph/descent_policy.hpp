#pragma once

#include <cmath>

#include "core/host_device.hpp"

namespace surefoot {

struct DescentLimits {
  int max_iterations = 100;
  double relative = 1e-7;  ///< Stop when the expected decrease is below this share of the cost,
  double absolute = 0;     ///< plus this much.
};

struct DescentEnd {
  double cost = 0;
  bool converged = false;
};

/// Newton-type steps, which never end on a higher cost than they began with.
///
/// The model keeps three sets of poses: the best, a trial, and the anchor, where it last factored.
///   evaluate()                   The cost of the best.
///   solve(refactor, on_trial)    Builds the quadratic model at the best or the trial poses. With
///                                `refactor`, they become the anchor. Returns the predicted decrease.
///   try_step(on_trial, length)   Steps from the best or the anchor to a new trial, and returns its cost.
///   accept()                     The trial becomes the best.
template <class Model>
class Descender {
 public:
  SUREFOOT_HOST_DEVICE Descender(Model& model, const DescentLimits& limits)
      : model_(&model), limits_(&limits) {}

  SUREFOOT_HOST_DEVICE DescentEnd run() {
    end_.cost = model_->evaluate();
    for (int iteration = 0; iteration < limits_->max_iterations && !end_.converged; ++iteration) step();
    return end_;
  }

 private:
  /// With very anisotropic information a good step can raise the cost, by errors of second order that the
  /// next step removes. So this many full steps in a row may fail to improve before falling back on a line
  /// search.
  static constexpr int full_step_trials = 4;
  static constexpr int max_halvings = 30;
  /// A step that reuses the Cholesky factor takes a third of the time. Reuse it while each step's predicted
  /// decrease is at most this share of the one before. A higher value factors less often, but takes more
  /// steps.
  static constexpr double good_contraction = 0.1;
  /// Lower limits on the contraction that the convergence test assumes, after a step with a new factor and
  /// with an old one. Lower values save a step, but may stop early.
  static constexpr double best_new_contraction = 0.01;
  static constexpr double best_old_contraction = 0.3;

  [[nodiscard]] SUREFOOT_HOST_DEVICE double enough() const {
    return limits_->relative * end_.cost + limits_->absolute;
  }

  SUREFOOT_HOST_DEVICE void step() {
    const bool refactor = !reuse_factor_;
    const bool on_trial = refactor && failures_ > 0 && failures_ < full_step_trials;
    const double gain = model_->solve(refactor, on_trial);
    const double reached = model_->try_step(on_trial, 1);
    reuse_factor_ = false;
    const bool improved = reached < end_.cost;
    end_.converged = gain <= enough() && !on_trial && !(refactor && improved);
    if (improved) {
      if (refactor && failures_ < full_step_trials) failures_ = 0;
      accept(reached, gain, refactor ? best_new_contraction : best_old_contraction);
    } else if (refactor && !end_.converged) {
      last_gain_ = 0;
      if (failures_ == full_step_trials) return backtrack();
      ++failures_;
    }
  }

  SUREFOOT_HOST_DEVICE void accept(double reached, double gain, double best_contraction) {
    const double model_error = fabs(end_.cost - reached - gain);
    const double contraction = last_gain_ > 0 ? fmin(gain / last_gain_, 1.0) : 1;
    // Gains shrink about geometrically, which predicts the next one and saves a confirming step.
    end_.converged |= fmax(gain, model_error) * fmax(contraction, best_contraction) <= enough();
    reuse_factor_ =
        model_error <= good_contraction * gain && (last_gain_ == 0 || contraction <= good_contraction);
    last_gain_ = gain;
    end_.cost = reached;
    model_->accept();
  }

  SUREFOOT_HOST_DEVICE void backtrack() {
    double length = 1;
    for (int halving = 0; halving < max_halvings; ++halving) {
      const double reached = model_->try_step(false, length /= 2);
      if (!(reached < end_.cost)) continue;
      end_.converged = end_.cost - reached <= 1e-2 * enough();
      end_.cost = reached;
      return model_->accept();
    }
    end_.converged = true;  // No step lowers the cost beyond rounding.
  }

  Model* model_;
  const DescentLimits* limits_;
  DescentEnd end_;
  int failures_ = 0;
  double last_gain_ = 0;
  bool reuse_factor_ = false;
};

}  // namespace surefoot
