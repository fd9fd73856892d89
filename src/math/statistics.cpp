#include "math/statistics.hpp"

#include <cmath>
#include <numbers>

namespace surefoot {
namespace {

/// Stirling's series without its constant, good to 1e-5. std::lgamma writes to a global.
double log_gamma(double x) {
  double product = 1;
  while (x < 2.5) product *= x++;
  return (x - 0.5) * std::log(x) - x + (1 - 1 / (30 * x * x)) / (12 * x) - std::log(product);
}

}  // namespace

double student_cost(double chi2, double dof, double scale, double tail_dof) {
  return log_gamma(tail_dof / 2) - log_gamma((tail_dof + dof) / 2) +
         (dof * std::log(tail_dof * std::numbers::pi * scale) +
          (tail_dof + dof) * std::log1p(chi2 / (tail_dof * scale))) /
             2;
}

// For a whole number of degrees the incomplete gamma function is a finite sum, plus erfc if the number is
// odd.
double chi2_tail(int dof, double value) {
  if (!(value > 0)) return 1;
  const double half = value / 2;
  const bool odd = dof % 2 == 1;
  double tail = odd ? std::erfc(std::sqrt(half)) : 0;
  double log_term = odd ? std::log(2 * std::sqrt(half / std::numbers::pi)) - half : -half;
  for (int k = odd ? 3 : 2; k <= dof; k += 2) {
    tail += std::exp(log_term);
    log_term += std::log(value / k);
  }
  return tail;
}

double chi2_quantile(int dof, double probability) {
  const double tail = 1 - probability;
  double low = 0;
  double high = dof;
  while (chi2_tail(dof, high) > tail) high *= 2;
  for (int halving = 0; halving < 60; ++halving) {
    const double middle = (low + high) / 2;
    (chi2_tail(dof, middle) > tail ? low : high) = middle;
  }
  return high;
}

}  // namespace surefoot
