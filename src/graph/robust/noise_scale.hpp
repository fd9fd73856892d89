#pragma once

#include "graph/robust/closure_checks.hpp"

namespace surefoot {

/// The median and the 99% quantile of chi-square, by its degrees of freedom.
inline constexpr std::array chi2_medians{0.0, 0.455, 1.386, 2.366, 3.357, 4.351, 5.348};
inline constexpr std::array chi2_quantiles{0.0, 6.635, 9.210, 11.34, 13.28, 15.09, 16.81};

// Limits, in those quantiles. Real closures have heavy tails beside their measured variance; information that
// is about right already allows for some.
inline constexpr double measured_quantiles = 26;
inline constexpr double nominal_quantiles = 5;
/// For a closure that would shape the map alone, which a false one passes by chance far more often.
inline constexpr double decisive_quantiles = 2.5;

/// From this width on, a closure bends the map enough to change the verdict on others.
inline constexpr double decisive_width = 5;

/// The real variance over the one that the information claims, and the limits on chi-square that follow.
class NoiseScale {
 public:
  /// True closures form the lowest mode of the chi-squares, and a trimmed median climbs or sinks onto it.
  void measure(const Problem<Se3>& problem, std::vector<ClosureCheck> checks) {
    constexpr std::size_t least_count = 30;
    constexpr double trim = 30;
    // Edges between poses near in time share their scans with the odometry, and agree with it too well.
    constexpr int near_in_time = 10;
    std::erase_if(checks, [&](const ClosureCheck& check) {
      return std::abs(problem.edges[check.edge].from - problem.edges[check.edge].to) <= near_in_time;
    });
    const auto is_checked = [](const ClosureCheck& check) {
      return check.kept && check.width < 10 * decisive_width;
    };
    const bool enough_kept = std::ranges::count_if(checks, is_checked) >= least_count;
    std::vector<ClosureCheck> pool;
    std::ranges::copy_if(checks, std::back_inserter(pool), [&](const ClosureCheck& check) {
      return is_checked(check) || (!enough_kept && !check.kept && std::isfinite(check.width));
    });
    if (pool.size() < least_count) return;
    std::vector<double> values(pool.size());
    std::ranges::transform(pool, values.begin(), [](const ClosureCheck& check) {
      return check.chi2 / chi2_medians[check.freedom];
    });
    std::ranges::sort(values);
    // Most kept closures are true, but of untried ones only a few may be.
    const std::size_t fewest = values.size() / (enough_kept ? 2 : 10);
    std::size_t count = fewest;
    for (std::size_t previous = 0; count != previous;) {
      const std::size_t below = std::ranges::upper_bound(values, trim * values[count / 2]) - values.begin();
      previous = std::exchange(count, std::max(below, fewest));
    }
    // Beyond these the measurement is more likely wrong than the information is.
    const double measured = values[count / 2] > 100 ? 1 : std::max(values[count / 2], 1e-5);
    // False edges strain the whole map, and must not widen the limit that is to evict them.
    ratio_ = from_kept_ ? std::min(measured, 1.5 * ratio_) : measured;
    from_kept_ = enough_kept;
    // A Gaussian's 95th percentile is 2.4 medians. Some front ends are far better on most edges than on the
    // rest.
    tail_ratio_ = std::max(ratio_, enough_kept ? values[values.size() * 19 / 20] / 5 : 0);
  }

  [[nodiscard]] double limit(int freedom) const {
    return chi2_quantiles[freedom] *
           std::min(measured_quantiles * tail_ratio_, nominal_quantiles * std::max(1.0, ratio_));
  }
  [[nodiscard]] double excess(const ClosureCheck& check) const { return check.chi2 / limit(check.freedom); }

  /// A decisive closure's residual is mostly drift, which is partly systematic, so it gets a safer scale.
  [[nodiscard]] double decisive_limit(int freedom) const {
    return std::min(10 * limit(freedom),
                    decisive_quantiles * chi2_quantiles[freedom] * std::max(1.0, ratio_));
  }

  /// No check above this is admitted.
  [[nodiscard]] double widest_limit() const { return std::max(limit(6), decisive_limit(6)); }
  [[nodiscard]] bool is_from_kept() const { return from_kept_; }

  [[nodiscard]] bool admits(const ClosureCheck& check) const {
    return std::isfinite(check.width) &&
           check.chi2 <=
               (check.width < decisive_width ? limit(check.freedom) : decisive_limit(check.freedom));
  }

  /// Up to a constant, of a true closure's residual.
  [[nodiscard]] double log_likelihood(const ClosureCheck& check) const {
    return -check.chi2 / (2 * std::max(ratio_, std::min(1.0, 10 * ratio_))) -
           check.freedom * std::log(check.width);
  }

 private:
  double ratio_ = 1;
  double tail_ratio_ = 1;
  bool from_kept_ = false;
};

}  // namespace surefoot
