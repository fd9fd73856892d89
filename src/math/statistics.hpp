#pragma once

#include <algorithm>
#include <vector>

namespace surefoot {

/// The probability that chi-square with `dof` degrees of freedom exceeds `value`.
double chi2_tail(int dof, double value);

/// The value that chi-square with `dof` degrees of freedom stays below with this probability. It takes
/// microseconds, so keep the result.
double chi2_quantile(int dof, double probability);

/// Minus the log density of Student's t with `tail_dof` degrees of freedom, at a point of `dof` dimensions
/// whose squared norm is `chi2`. Each axis has the squared scale `scale`. `dof` need not be whole.
double student_cost(double chi2, double dof, double scale, double tail_dof);

/// The value that has this share, below 1, of the values below it. There is at least one. It reorders them.
inline double quantile(std::vector<double>& values, double share) {
  const auto place = values.begin() + static_cast<std::ptrdiff_t>(share * static_cast<double>(values.size()));
  std::ranges::nth_element(values, place);
  return *place;
}

/// The upper median.
inline double median(std::vector<double>& values) { return quantile(values, 0.5); }

}  // namespace surefoot
