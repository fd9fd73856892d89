#pragma once

#include <algorithm>
#include <vector>

namespace surefoot {

/// The probability that chi-square with `dof` degrees of freedom exceeds `value`.
double chi2_tail(int dof, double value);

/// The value that chi-square with `dof` degrees of freedom stays below with this probability. It takes
/// microseconds, so keep the result.
double chi2_quantile(int dof, double probability);

/// The upper median of at least one value. It reorders them.
inline double median(std::vector<double>& values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

}  // namespace surefoot
