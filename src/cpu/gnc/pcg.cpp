#include "cpu/gnc/pcg.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>
#include <vector>

#include "kernels/gnc/math.hpp"

namespace surefoot::cpu {
namespace {

/// The matrix, split into its tridiagonal part M, factored, and the links outside it.
template <int D>
class SplitMatrix {
 public:
  explicit SplitMatrix(const PcgSystem& system)
      : size_(system.unknowns),
        diagonal_(size_ + 1),
        next_(size_ + 1),
        multiplier_(size_),
        reciprocal_(size_) {
    for (std::size_t index = 0; index < system.links.size(); ++index) {
      const double weight = system.weights[index];
      const auto [low, high] = std::minmax(system.links[index].from, system.links[index].to);
      diagonal_[low] += weight;
      diagonal_[high] += weight;
      if (high == size_ || weight == 0) continue;
      if (high == low + 1) {
        next_[low] += weight;
      } else {
        far_.push_back({low, high, weight});
      }
    }
    double eliminated = 0;
    for (int node = 0; node < size_; ++node) {
      reciprocal_[node] = 1 / (diagonal_[node] - eliminated);
      multiplier_[node] = next_[node] * reciprocal_[node];
      eliminated = multiplier_[node] * next_[node];
    }
  }

  /// y = A x
  void multiply(const double* x, double* y) const {
    for (int k = 0; k < D; ++k) y[k] = diagonal_[0] * x[k] - next_[0] * x[D + k];
    for (int node = 1; node < size_; ++node) {
      for (int k = D * node; k < D * node + D; ++k) {
        y[k] = diagonal_[node] * x[k] - next_[node] * x[k + D] - next_[node - 1] * x[k - D];
      }
    }
    for (const auto& [low, high, weight] : far_) {
      for (int k = 0; k < D; ++k) {
        y[D * low + k] -= weight * x[D * high + k];
        y[D * high + k] -= weight * x[D * low + k];
      }
    }
  }

  /// z = M^-1 r; returns r' z.
  double precondition(const double* r, double* z) const {
    std::array<double, D> propagated{};
    std::array<double, D> product{};
    for (int node = 0; node < size_; ++node) {
      for (int k = 0; k < D; ++k) {
        const double y = r[D * node + k] + propagated[k];
        propagated[k] = multiplier_[node] * y;
        z[D * node + k] = y * reciprocal_[node];
        product[k] += y * z[D * node + k];
      }
    }
    propagated = {};
    for (int node = size_ - 1; node >= 0; --node) {
      for (int k = 0; k < D; ++k) propagated[k] = z[D * node + k] += multiplier_[node] * propagated[k];
    }
    return std::accumulate(product.begin(), product.end(), 0.0);
  }

 private:
  struct FarLink {
    int low;
    int high;
    double weight;
  };

  int size_;
  std::vector<double> diagonal_;
  std::vector<double> next_;  ///< The weight between a node and the one after it.
  std::vector<double> multiplier_;
  std::vector<double> reciprocal_;
  std::vector<FarLink> far_;
};

/// Four running sums, so that the additions overlap.
double dot(const std::vector<double>& a, const std::vector<double>& b) {
  std::array<double, 4> sums{};
  std::size_t k = 0;
  for (; k + 4 <= a.size(); k += 4) {
    for (int lane = 0; lane < 4; ++lane) sums[lane] += a[k + lane] * b[k + lane];
  }
  for (; k < a.size(); ++k) sums[0] += a[k] * b[k];
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

// The D columns share the matrix, so they run as one long vector with common step lengths.
template <int D>
bool iterate(const PcgSystem& system, double threshold, double mu, std::span<double> x) {
  const SplitMatrix<D> matrix(system);
  const std::size_t count = D * system.unknowns;
  std::vector<double> residual(x.size());
  std::vector<double> direction(x.size());
  std::vector<double> work(x.size());
  matrix.multiply(x.data(), work.data());
  for (std::size_t k = 0; k < count; ++k) residual[k] = system.right_hand_side[k] - work[k];
  double error = matrix.precondition(residual.data(), direction.data());
  const double tolerance = pcg_tolerance(threshold, mu, error);
  for (int iteration = 0; iteration < system.max_iterations && error > tolerance; ++iteration) {
    matrix.multiply(direction.data(), work.data());
    const double step = error / dot(direction, work);
    for (std::size_t k = 0; k < count; ++k) {
      x[k] += step * direction[k];
      residual[k] -= step * work[k];
    }
    const double previous = std::exchange(error, matrix.precondition(residual.data(), work.data()));
    const double momentum = error / previous;
    for (std::size_t k = 0; k < count; ++k) direction[k] = work[k] + momentum * direction[k];
  }
  return error >= 0 && error <= tolerance;
}

}  // namespace

bool solve_pcg(const PcgSystem& system, double threshold, double mu, std::span<double> x) {
  return std::array{iterate<1>, iterate<2>, iterate<3>}[system.dimension - 1](system, threshold, mu, x);
}

}  // namespace surefoot::cpu
