#include "graph/robust/noise_model.hpp"

#include "math/statistics.hpp"

namespace surefoot {
namespace {

/// The degrees of freedom of Student's t, for one edge and for the odometry as a whole. Five fits the tails
/// of the closures in the public laser graphs.
constexpr double tail_dof = 5;
/// The deviations of the priors on log scales. Files are wrong by up to four orders of magnitude as a whole,
/// and one kind of edge by about one more.
constexpr double pooled_log_deviation = 3.5;
constexpr double kind_log_deviation = 1.5;
/// Errors that neighbours share cancel in their cycles. A scale may exceed the local one by this much; beyond
/// it the excess is near misses or multipath, and not noise.
constexpr double max_over_local = 3;
/// Exact data still have the rounding of a text file.
constexpr double min_noise_scale = 1e-8;

/// Maximises Student's likelihood under a log-normal prior. The cost is convex in the log of the scale.
double fit_scale(std::initializer_list<std::span<const ResidualSum>> groups, double expected,
                 double log_deviation) {
  const double prior_weight = 1 / (log_deviation * log_deviation);
  double log_ratio = 0;
  for (int iteration = 0; iteration < 50; ++iteration) {
    const double spread = tail_dof * expected * std::exp(log_ratio);
    double slope = prior_weight * log_ratio;
    double curvature = prior_weight;
    for (const std::span<const ResidualSum> group : groups) {
      for (const auto [chi2, redundancy] : group) {
        const double share = chi2 / (spread + chi2);
        slope += (redundancy - (tail_dof + redundancy) * share) / 2;
        curvature += (tail_dof + redundancy) * share * (1 - share) / 2;
      }
    }
    const double step = std::clamp(-slope / curvature, -1.5, 1.5);
    if (!std::isfinite(step)) break;
    log_ratio += step;
    if (std::abs(step) < 0.01) break;
  }
  return expected * std::exp(log_ratio);
}

double redundancy_of(const std::vector<ResidualSum>& group) {
  double sum = 0;
  for (const ResidualSum& residual : group) sum += residual.redundancy;
  return sum;
}

double near_expected(double scale, double expected, double redundancy) {
  const double change = max_scale_change(redundancy);
  return std::max(std::clamp(scale, expected / change, expected * change), min_noise_scale);
}

/// Biased wheel odometry reaches 20 times its stated variance on the corridor graphs. Beyond this the scale
/// of every edge has to follow, or loose odometry would let any closures fit a collapsed map.
double max_drift_scale(double pooled) { return std::max(30.0, 10 * pooled); }

double log_normal_cost(double ratio, double deviation) {
  return std::pow(std::log(ratio) / deviation, 2) / 2;
}

}  // namespace

double edge_cost(double chi2, int dof, double scale) { return student_cost(chi2, dof, scale, tail_dof); }

double scale_prior_cost(double scale, double expected) {
  return log_normal_cost(scale / expected, pooled_log_deviation);
}

// The fit alone would let one or two loops choose a scale that suits them, whether they are true or not.
double max_scale_change(double redundancy) { return std::exp(std::min(redundancy / 5, 100.0)); }

NoiseModel::NoiseModel(Residuals residuals, double expected,
                       const std::array<std::optional<double>, kinds>& local_scales)
    : odometry_(residuals.odometry) {
  const auto& tested = residuals.tested;
  double redundancy = odometry_.redundancy;
  for (const auto& group : tested) redundancy += redundancy_of(group);
  pooled_ = near_expected(
      fit_scale({tested[0], tested[1], tested[2], {&odometry_, 1}}, expected, pooled_log_deviation), expected,
      redundancy);
  cost_ = student_cost(odometry_.chi2, odometry_.redundancy, pooled_, tail_dof);
  cost_ += redundancy / 2 * std::log(std::max(1.0, drift_scale() / max_drift_scale(pooled_)));
  for (int kind = 0; kind < kinds; ++kind) {
    double& scale = scales_[kind];
    scale = near_expected(fit_scale({tested[kind]}, pooled_, kind_log_deviation), pooled_,
                          redundancy_of(tested[kind]));
    if (const std::optional<double>& local = local_scales[kind])
      scale = std::min(scale, std::max(1.0, max_over_local * *local));
    cost_ += log_normal_cost(scale / pooled_, kind_log_deviation);
    for (const auto [chi2, dof] : tested[kind]) cost_ += student_cost(chi2, dof, scale, tail_dof);
    std::vector<double>& gates = residuals.gates[kind];
    tail_scales_[kind] = std::max(
        scale, gates.size() < 30
                   ? 0
                   : std::min(tolerated_scale(static_cast<Kind>(kind)),
                              quantile(gates, std::min(0.995, 1 - 5.0 / static_cast<double>(gates.size())))));
  }
}

ResidualSum NoiseModel::odometry_without(const ResidualSum& left_out) const {
  return {std::max(0.0, odometry_.chi2 - left_out.chi2),
          std::max(0.0, odometry_.redundancy - left_out.redundancy)};
}

double NoiseModel::drift_scale(const ResidualSum& left_out) const {
  const ResidualSum rest = odometry_without(left_out);
  return (tail_dof * pooled_ + rest.chi2) / (tail_dof + rest.redundancy);
}

// Front ends state their noise loosely enough to cover the tail. Where the stated noise is far too small it
// says nothing, and the same allowance has to be made on top of the fitted scale.
double NoiseModel::tolerated_scale(Kind kind) const {
  return std::max(1.0, scale(kind) * std::clamp(scale(kind) / 10, 1.0, 10.0));
}

bool NoiseModel::is_overstrained() const { return drift_scale() > max_drift_scale(pooled_); }

double NoiseModel::drift_cost(double chi2, int dof, const ResidualSum& left_out) const {
  return student_cost(chi2, dof, drift_scale(left_out), tail_dof + odometry_without(left_out).redundancy);
}

}  // namespace surefoot
