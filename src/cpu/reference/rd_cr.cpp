#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

#include "cpu/reference/stereo.hpp"
#include "math/se3.hpp"

namespace surefoot::reference {
namespace {

using Matches = Eigen::Matrix<double, stereo::view_rows, Eigen::Dynamic>;
using GammaMatrix = Eigen::Matrix<double, stereo::gamma_size, stereo::gamma_size>;

/// The skinny SVD, from the 8 x 8 Gram matrix. Singular values ascend.
class SkinnySvd {
 public:
  explicit SkinnySvd(const Matches& matrix) : matrix_(matrix) {
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(matrix.lazyProduct(matrix.transpose()));
    values_ = solver.eigenvalues().cwiseMax(0).cwiseSqrt();
    u_ = solver.eigenvectors();
  }

  [[nodiscard]] double largest() const { return values_.maxCoeff(); }

  [[nodiscard]] Matches truncated(int rank) const {
    Matches result = Matches::Zero(stereo::view_rows, matrix_.cols());
    for (int k = stereo::view_rows - rank; k < stereo::view_rows; ++k) result += component(k);
    return result;
  }

  /// The proximal map of the nuclear norm.
  [[nodiscard]] Matches shrunk(double amount) const {
    Matches result = Matches::Zero(stereo::view_rows, matrix_.cols());
    for (int k = 0; k < stereo::view_rows; ++k) {
      if (values_[k] > amount) result += (1 - amount / values_[k]) * component(k);
    }
    return result;
  }

 private:
  [[nodiscard]] Matches component(int k) const {
    return u_.col(k) * (u_.col(k).transpose() * matrix_).eval();
  }

  Matches matrix_;
  Eigen::VectorXd values_;
  Eigen::MatrixXd u_;
};

/// Equation 14.
Matches soft_thresholded(const Matches& matrix, double mu) {
  return (matrix.array() - mu).max(0) + (matrix.array() + mu).min(0);
}

struct LowRankAndSparse {
  Matches low;
  Matches sparse;
};

LowRankAndSparse accelerated_proximal_gradient(const Matches& w, int iterations) {
  const double lambda = 1 / std::sqrt(w.cols());
  double mu = stereo::apg_first_share * SkinnySvd(w).largest();
  LowRankAndSparse now{0 * w, 0 * w};
  LowRankAndSparse before = now;
  double t = 1;
  double t_before = 1;
  for (int k = 0; k < iterations; ++k) {
    const Matches low = now.low + (t_before - 1) / t * (now.low - before.low);
    const Matches sparse = now.sparse + (t_before - 1) / t * (now.sparse - before.sparse);
    const Matches gradient = low + sparse - w;
    before = now;
    now = {SkinnySvd(low - gradient / 2).shrunk(mu / 2),
           soft_thresholded(sparse - gradient / 2, lambda * mu / 2)};
    t_before = t;
    t = (1 + std::sqrt(1 + 4 * t * t)) / 2;
    mu = std::max<double>(stereo::apg_continuation * mu, stereo::min_mu);
  }
  return now;
}

/// Algorithm 1.
LowRankAndSparse constrain_rank(const Matches& w, LowRankAndSparse parts, const stereo::SplitPlan& plan) {
  const double per_entry = stereo::continuation_share / std::sqrt(w.size());
  double mu = per_entry * (w - SkinnySvd(w).truncated(plan.rank)).norm();
  for (int k = 0; k < plan.iterations; ++k) {
    const Matches gradient = parts.low + parts.sparse - w;
    parts.low = SkinnySvd(parts.low - gradient).truncated(plan.rank);
    parts.sparse = soft_thresholded(parts.sparse - stereo::sparse_step * gradient, mu);
    mu = std::max<double>(per_entry * gradient.norm() / plan.lambda, stereo::min_mu);
  }
  return parts;
}

/// One match's terms of equation 19.
GammaMatrix measurement_of(const Eigen::Matrix<double, stereo::view_rows, 1>& match) {
  const Vec3 point = Vec3(match[0], match[1], 1) / (match[0] - match[2]);
  Eigen::Matrix<double, 3, stereo::gamma_size> moved = Eigen::Matrix<double, 3, stereo::gamma_size>::Zero();
  for (int row = 0; row < 3; ++row) moved.block<1, 3>(row, 3 * row) = point.transpose();
  moved.block<3, 3>(0, 9).setIdentity();
  GammaMatrix sum = GammaMatrix::Zero();
  for (const int right : {0, 1}) {
    moved(0, 12) = -right;
    const Eigen::Matrix<double, 3, stereo::gamma_size> a =
        skew({match[4 + 2 * right], match[5 + 2 * right], 1}) * moved;
    sum += a.transpose().lazyProduct(a);
  }
  return sum;
}

}  // namespace

Split split_matches(const SplitJob& job, const SplitBatch& batch) {
  const stereo::SplitPlan& plan = batch.plan;
  const int pitch = stereo::pitch_of(job.count);
  Matches w(stereo::view_rows, job.count);
  for (int k = 0; k < w.size(); ++k)
    w(k % w.rows(), k / w.rows()) = job.w[k % w.rows() * pitch + k / w.rows()];
  const auto [low, sparse] =
      constrain_rank(w,
                     plan.apg_iterations > 0 ? accelerated_proximal_gradient(w, plan.apg_iterations)
                                             : LowRankAndSparse{w, 0 * w},
                     plan);

  Split split;
  split.threshold = std::max(std::min(plan.max_threshold, static_cast<float>(sparse.lpNorm<1>() / job.count)),
                             stereo::min_threshold);
  split.rows.resize(static_cast<std::size_t>(batch.rows()) * pitch);
  for (int k = 0; k < job.count; ++k) {
    split.rows[k] = static_cast<float>(sparse.col(k).lpNorm<1>());
    if (split.rows[k] <= split.threshold && w(0, k) - w(2, k) > plan.min_disparity)
      Eigen::Map<GammaMatrix>(split.gamma.data()) += measurement_of(w.col(k));
    for (int row = 0; batch.keep_parts && row < stereo::view_rows; ++row) {
      split.rows[(1 + row) * pitch + k] = static_cast<float>(low(row, k));
      split.rows[(1 + stereo::view_rows + row) * pitch + k] = static_cast<float>(sparse(row, k));
    }
  }
  return split;
}

}  // namespace surefoot::reference
