// RD-CR, compressed least squares, and the re-estimation of the inliers that the paper's Table II names.

#include <algorithm>
#include <cmath>

#include "core/parallel.hpp"
#include "math/small_matrix.hpp"
#include "math/statistics.hpp"
#include "stereo/methods.hpp"

namespace surefoot::stereo {
namespace {

const double chi2_median_3_dof = chi2_quantile(3, 0.5);

using Stacked = Eigen::Matrix<double, gamma_size, 1>;

Stacked stacked(const Mat3& rotation, const Vec3& translation, double last) {
  Stacked vector;
  vector << rotation.transpose().reshaped(), translation, last;
  return vector;
}

/// Equation 20 by Levenberg-Marquardt from the identity. Returns T_previous_current.
Rigid minimise_compressed(const Gamma& entries, double baseline) {
  const Eigen::Map<const Eigen::Matrix<double, gamma_size, gamma_size>> gamma(entries.data());
  const auto vector_of = [](const Rigid& motion) { return stacked(motion.rotation, motion.translation, 1); };
  Rigid motion;
  double damping = 1e-6;
  for (int iteration = 0; iteration < 30; ++iteration) {
    Eigen::Matrix<double, gamma_size, 6> jacobian;
    for (int k = 0; k < 3; ++k) {
      const Mat3 turn = skew(Vec3::Unit(k));
      jacobian.col(k) = stacked(Mat3::Zero(), Vec3::Unit(k), 0);
      jacobian.col(3 + k) = stacked(turn * motion.rotation, turn * motion.translation, 0);
    }
    const Eigen::Matrix<double, 6, gamma_size> weighted = jacobian.transpose().lazyProduct(gamma);
    Mat6 hessian = weighted.lazyProduct(jacobian);
    hessian.diagonal() = (1 + damping) * hessian.diagonal().cwiseAbs().array() + 1e-9;
    const Vec6 step = -Mat6(inverse_of(hessian)) * weighted.lazyProduct(vector_of(motion));
    if (!step.allFinite() || step.norm() < 1e-9) break;
    const Rigid next = exp_se3(step) * motion;
    const bool lower =
        (vector_of(next) - vector_of(motion)).dot(gamma.lazyProduct(vector_of(next) + vector_of(motion))) < 0;
    if (lower) motion = next;
    damping *= lower ? 0.1 : 100;
  }
  return Rigid{motion.rotation, baseline * motion.translation}.inverse();
}

struct Estimate {
  const MatchTable* table = nullptr;
  std::vector<float> views;
  Hypothesis found;
};

std::vector<Split> split_all(Call& call, std::span<const Estimate> estimates,
                             const DecomposeOptions& options) {
  std::vector<SplitJob> jobs;
  jobs.reserve(estimates.size());
  for (const Estimate& estimate : estimates) jobs.push_back({estimate.views.data(), estimate.table->count()});
  return call.split_matches({jobs, plan_of(options, estimates.front().table->rig())});
}

/// Solves each reduced measurement matrix, and takes the residuals and the Hessian there.
void solve_all(Call& call, std::span<Estimate> estimates, std::span<const Split> splits) {
  std::vector<FitJob> jobs(estimates.size());
  parallel_for(jobs.size(), [&](std::size_t k) {
    const MatchTable& table = *estimates[k].table;
    Hypothesis& found = estimates[k].found;
    const double baseline = table.rig().baseline;
    found.residuals.resize(table.pitch());
    jobs[k] = {table.points(), found.weights.data(),
               table.count(),  motion_of(minimise_compressed(splits[k].gamma, baseline), baseline),
               {1, 1, 0, 0},   found.residuals.data()};
  });
  const std::vector<Fit> fits = call.fit_motions(jobs);
  for (std::size_t k = 0; k < fits.size(); ++k) estimates[k].found.fit = fits[k];
}

double median_residual(const Hypothesis& found) {
  std::vector<double> kept;
  for (std::size_t k = 0; k < found.weights.size(); ++k) {
    if (found.weights[k] > 0) kept.push_back(found.residuals[k]);
  }
  return kept.empty() ? 0 : median(kept);
}

/// The paper gives no rule. This keeps the matches within twice the median residual of RD-CR's own.
void reestimate_inliers(Estimate& estimate) {
  const MatchTable& table = *estimate.table;
  Hypothesis& found = estimate.found;
  const double limit = std::max(4 * median_residual(found), double{min_threshold} * min_threshold);
  for (int k = 0; k < table.count(); ++k) {
    found.weights[k] = found.residuals[k] <= limit ? 1 : 0;
    // Without a disparity, a column stays out of the reduced measurement matrix.
    if (found.weights[k] == 0) estimate.views[2 * table.pitch() + k] = estimate.views[k];
  }
}

}  // namespace

void solve_as_published(Call& call, std::span<Frame* const> frames) {
  if (frames.empty()) return;
  std::vector<Estimate> estimates(frames.size());
  parallel_for(frames.size(),
               [&](std::size_t k) { estimates[k] = {&frames[k]->table, frames[k]->table.views(), {}}; });
  DecomposeOptions options;
  const std::vector<Split> splits = split_all(call, estimates, options);
  for (std::size_t k = 0; k < frames.size(); ++k) {
    std::vector<float>& weights = estimates[k].found.weights;
    weights.resize(frames[k]->table.pitch());
    for (int column = 0; column < frames[k]->table.count(); ++column)
      weights[column] = splits[k].rows[column] <= splits[k].threshold ? 1 : 0;
  }
  solve_all(call, estimates, splits);

  parallel_for(frames.size(), [&](std::size_t k) { reestimate_inliers(estimates[k]); });
  options.apg_iterations = options.iterations = 0;
  solve_all(call, estimates, split_all(call, estimates, options));
  for (std::size_t k = 0; k < frames.size(); ++k) {
    Hypothesis& found = estimates[k].found;
    found.noise =
        std::max(static_cast<float>(std::sqrt(median_residual(found) / chi2_median_3_dof)), min_threshold);
    found.scale = HUGE_VALF;
    frames[k]->best = std::move(found);
  }
}

}  // namespace surefoot::stereo
