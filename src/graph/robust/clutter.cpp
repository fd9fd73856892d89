#include "graph/robust/clutter.hpp"

#include <algorithm>
#include <limits>

namespace surefoot {
namespace {

/// Fewer failures than this may be the tail of the true closures, and give no density.
constexpr std::size_t min_failures = 8;
/// The density near zero is taken from this share of the failures, the nearest.
constexpr double nearest_share = 0.1;
/// True residuals follow Student's t with this many degrees of freedom, which fits the tails of real graphs.
constexpr double tail_freedom = 5;
/// That distribution's density at zero, in three dimensions at unit covariance.
constexpr double tail_peak = 0.0725;
/// Seen through a map this uncertain, no clutter can look denser than a cloud some way wider than the map's
/// own error. This is that cloud's volume, in units of the error's.
constexpr double least_relative_spread = 300;

}  // namespace

void Clutter::add_failure(const Eigen::Vector3d& residual) {
  distances_.push_back(residual.head<2>().squaredNorm());
  angles_.push_back(std::abs(residual[2]));
}

void Clutter::fit(double variance) {
  variance_ = variance;
  if (distances_.size() < min_failures) return;
  const auto count = static_cast<double>(distances_.size());
  const std::size_t rank = std::max(min_failures / 2, static_cast<std::size_t>(nearest_share * count));
  std::ranges::nth_element(distances_, distances_.begin() + rank);
  std::ranges::nth_element(angles_, angles_.begin() + rank);
  const double share = static_cast<double>(rank) / count;
  spread_ = (std::numbers::pi * distances_[rank] / share) * (2 * angles_[rank] / share);
}

double Clutter::odds(const EdgeCheck& check) const {
  if (!is_evident() || !(check.volume > 0)) return std::numeric_limits<double>::infinity();
  const double volume = check.volume * variance_ * std::sqrt(variance_);
  const double tail = std::pow(1 + check.chi2 / (variance_ * tail_freedom), -(tail_freedom + 3) / 2);
  const double prior = std::max(survivors_, 1) / static_cast<double>(distances_.size());
  return prior * tail_peak * tail * (spread_ / volume + least_relative_spread);
}

}  // namespace surefoot
