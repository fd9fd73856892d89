#pragma once

#include <array>
#include <optional>
#include <vector>

#include "graph/robust/chance.hpp"

namespace surefoot {

/// Residuals that share a scale: their summed chi2, and what that is expected to be at scale 1.
struct ResidualSum {
  double chi2 = 0;
  double redundancy = 0;
};

/// What a solved graph's residuals are, for the noise model.
struct Residuals {
  std::array<std::vector<ResidualSum>, kinds> tested;  ///< Of each kept closure and prior.
  /// Of the same edges: the leave-one-out chi2 over its gate.
  std::array<std::vector<double>, kinds> gates;
  ResidualSum odometry;  ///< Of all other kept edges together.
};

/// The noise of the true edges, fitted to one solved graph. docs/robust-method.md derives it.
class NoiseModel {
 public:
  NoiseModel() = default;
  /// `expected` is the scale that few residuals cannot move far from.
  NoiseModel(Residuals residuals, double expected,
             const std::array<std::optional<double>, kinds>& local_scales);

  /// Over all kinds.
  [[nodiscard]] double pooled_scale() const { return pooled_; }
  [[nodiscard]] double scale(Kind kind) const { return scales_[static_cast<int>(kind)]; }
  /// Larger than scale() where some true edges are far noisier than the rest, but within the stated noise.
  [[nodiscard]] double tail_scale(Kind kind) const { return tail_scales_[static_cast<int>(kind)]; }

  /// The scale within whose gate no edge is taken for a near miss: the stated one, unless that is far too
  /// small.
  [[nodiscard]] double tolerated_scale(Kind kind) const;

  [[nodiscard]] double odometry_chi2() const { return odometry_.chi2; }
  /// The scale of the odometry, without a part of its residuals.
  [[nodiscard]] double drift_scale(const ResidualSum& left_out = {}) const;

  /// Whether the odometry is bent far more than bias explains.
  [[nodiscard]] bool is_overstrained() const;

  /// Minus the log density of a whitened residual that is mostly the odometry's drift.
  [[nodiscard]] double drift_cost(double chi2, int dof, const ResidualSum& left_out) const;

  /// Minus the log likelihood of all the residuals, and of the kinds' scales beside the pooled one.
  [[nodiscard]] double cost() const { return cost_; }

 private:
  [[nodiscard]] ResidualSum odometry_without(const ResidualSum& left_out) const;

  ResidualSum odometry_;
  double pooled_ = 1;
  std::array<double, kinds> scales_{};
  std::array<double, kinds> tail_scales_{};
  double cost_ = 0;
};

/// Minus the log density of a whitened residual that is mostly the edge's own noise.
double edge_cost(double chi2, int dof, double scale);

/// Minus the log prior of a pooled scale, up to a constant.
double scale_prior_cost(double scale, double expected);

/// The furthest factor by which this much redundancy can move a scale from what is expected.
double max_scale_change(double redundancy);

}  // namespace surefoot
