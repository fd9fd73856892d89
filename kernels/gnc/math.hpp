#pragma once

#include <cmath>

#include "core/host_device.hpp"

// GNC for the truncated least-squares cost (Yang, Antonante, Tzoumas and Carlone, 2020). The surrogate is
// convex as mu tends to zero and becomes the truncated cost as mu grows. Residuals here are squared.

namespace surefoot {

/// A mu at which the surrogate is still convex over every residual. Needs largest > threshold.
SUREFOOT_HOST_DEVICE double gnc_first_mu(double largest, double threshold) {
  return threshold / (2 * largest - threshold);
}

/// The closed-form weight update at one value of mu.
struct GncWeightRule {
  double mu;
  double keep_below;
  double drop_above;
  double gain;

  SUREFOOT_HOST_DEVICE double operator()(double residual) const {
    if (residual >= drop_above) return 0;
    if (residual <= keep_below) return 1;
    return fmin(fmax(gain / sqrt(residual) - mu, 0.0), 1.0);
  }
};

SUREFOOT_HOST_DEVICE GncWeightRule gnc_weight_rule(double mu, double threshold) {
  return {mu, threshold * mu / (mu + 1), threshold * (mu + 1) / mu, sqrt(threshold * mu * (mu + 1))};
}

/// GNC ends when this holds for every edge: the weights are binary and reproduce themselves.
SUREFOOT_HOST_DEVICE bool gnc_weight_settled(double before, double after) {
  return before == after && (after == 0 || after == 1);
}

/// Where conjugate gradients may stop: the squared error in units of the cost, as the preconditioner sees
/// it. That understates the true error by up to the condition number, hence the small factor. While mu is
/// small the surrogate only tells residuals apart on the scale threshold / mu, so less is needed. The second
/// term is what double precision can reach from the first residual.
SUREFOOT_HOST_DEVICE double pcg_tolerance(double threshold, double mu, double first_error) {
  return fmax(1e-11 * threshold * fmax(1.0, 1 / mu), 1e-26 * first_error);
}

/// Weights can settle while mu is small and the tolerance is loose, so a last solve uses the tolerance of
/// this mu.
inline constexpr double final_mu = 1;

}  // namespace surefoot
