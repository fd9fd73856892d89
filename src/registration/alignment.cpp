#include "registration/alignment.hpp"

#include "registration/uncertainty.hpp"

namespace surefoot {
namespace {

/// Use the coarse level only if it has this many points, and under this fraction of the fine level's. With
/// fewer points its steps are unreliable; with a larger fraction it saves little time.
constexpr int min_coarse_points = 300;
constexpr double max_coarse_fraction = 0.6;
/// Leave the coarse level if the mean weight is below this: the surfaces are not planar at that scale.
constexpr double min_coarse_weight = 0.05;

/// The maximum match distance after the coarse stage, in units of PlacedPair::reach. Larger tolerates more
/// pose error, but matches points outside the overlap to its border.
constexpr double fine_gate = 4;
/// The robust kernel's scale, in weighted residuals. At 4 it is 90% efficient on Gaussian noise.
constexpr double kernel_per_noise = 4;
/// The kernel's minimum scale, in lengths of the last step. Smaller rejects outliers sooner, but also
/// surfaces that have not converged yet.
constexpr double kernel_per_step = 4;

/// Matches can oscillate at a minimum, so each step after this many at one kernel scale doubles the
/// tolerance. The coarse stage also halves the kernel at least this often. More steps are more exact, and
/// slower.
constexpr int steps_before_relaxing = 8;

}  // namespace

Alignment::Alignment(PlacedPair pair, const RegistrationOptions& options)
    : pair_(std::move(pair)),
      options_(&options),
      start_(pair_.frame.inner(pair_.guess->T_target_source)),
      prior_(pair_.frame.to_outer().transpose() * pair_.guess->information * pair_.frame.to_outer()),
      pose_(start_),
      kernel_(pair_.gate) {
  const auto has_coarse = [](const BackendCloud* cloud) {
    return cloud->sizes[1] >= min_coarse_points && cloud->sizes[1] < max_coarse_fraction * cloud->sizes[0];
  };
  if (has_coarse(pair_.target) && has_coarse(pair_.source) && pair_.gate >= (1 << icp::coarse_bits))
    level_ = 1;
  if (!pair_.too_small().empty()) stage_ = Stage::done;
}

PairQuery Alignment::query() const {
  const double gate = stage_ == Stage::coarse ? pair_.gate : std::min(pair_.gate, fine_gate * pair_.reach);
  return {pair_.target, pair_.source, level_, pair_.frame.placement(pose_, gate, pair_.reach, kernel_)};
}

void Alignment::advance(const PairSums& sums) {
  sums_ = Linearization(sums, pose_.rotation);
  ++iterations_;
  if (level_ == 1 && sums_.weight < min_coarse_weight * std::max<double>(sums_.matched, min_coarse_points)) {
    level_ = 0;
  } else if (sums_.weight < 1) {
    stage_ = Stage::done;
  } else {
    choose_directions();
    const Vec6 step = solve_step();
    pose_ = pose_ * exp_se3(step);
    // Measure the step along the normals, so that motion in free directions does not count.
    const double normal_displacement =
        std::sqrt(std::max(0.0, step.dot(sums_.hessian * step)) / sums_.weight);
    if (stage_ == Stage::coarse) {
      after_coarse_step(normal_displacement);
    } else {
      after_fine_step(step, normal_displacement);
    }
  }
  if (iterations_ >= options_->max_iterations) stage_ = Stage::done;
}

void Alignment::choose_directions() {
  if (options_->rule == DegeneracyRule::condition_number ||
      options_->rule == DegeneracyRule::fixed_threshold) {
    const Mat6 from_target = pair_.frame.to_inner() * adjoint(Rigid::of(pair_.frame.outer(pose_)).inverse());
    directions_ = by_eigenvalues(sums_, from_target, pair_.frame.voxel(), *options_);
  } else {
    directions_ = least_observable(sums_, free_count_);
  }
}

// Equation 13 of the paper, solved in the constrained subspace.
Vec6 Alignment::solve_step() const {
  const Vec6 offset = log_se3(start_.to(pose_));
  Vec6 free_reset = Vec6::Zero();
  if (stage_ == Stage::reset_free)
    free_reset = -directions_.free * (directions_.free.transpose() * SmallMatrix(sums_.metric * offset));
  const Mat6 jacobian = inverse_right_jacobian(offset);
  const Mat6 weighted_prior = calibrated_variance(sums_) * jacobian.transpose() * prior_;
  // Otherwise damp only enough to keep the Hessian invertible.
  const double damping =
      options_->rule == DegeneracyRule::observability && stage_ != Stage::reset_free ? icp_damping : 1e-6;
  const SmallMatrix hessian =
      sums_.hessian + weighted_prior * jacobian + damping * sums_.weight * sums_.metric;
  const SmallMatrix gradient = sums_.gradient + weighted_prior * (offset + jacobian * free_reset);
  const SmallMatrix& basis = directions_.constrained;
  return free_reset -
         Vec6(basis * inverse_of(basis.transpose() * hessian * basis) * basis.transpose() * gradient);
}

void Alignment::after_coarse_step(double moved) {
  const double narrowest = std::min(pair_.gate, pair_.reach * (level_ == 1 ? 2 : 1));
  if (kernel_ <= narrowest) ++steps_at_scale_;
  const double tolerance = 0.02 * narrowest * std::exp2(std::max(0, steps_at_scale_ - steps_before_relaxing));
  if (kernel_ <= narrowest && moved < tolerance) {
    stage_ = Stage::fine;
    level_ = 0;
    steps_at_scale_ = 0;
    kernel_ = std::min(kernel_, pair_.reach);
  } else if (moved < 0.05 * kernel_ || iterations_ % steps_before_relaxing == 0) {
    kernel_ = std::max(narrowest, kernel_ / 2);
  }
}

void Alignment::after_fine_step(const Vec6& step, double moved) {
  const double noise = noise_of(sums_);
  const double wanted = std::max(kernel_per_noise * noise, kernel_per_step * moved);
  const bool at_scale = wanted > 0.75 * kernel_;
  kernel_ = std::min(wanted, pair_.reach);
  steps_at_scale_ += at_scale ? 1 : 0;
  // Converged when the step is below the pose's standard deviation.
  const double tolerance = std::sqrt(calibrated_variance(sums_) / sums_.weight) *
                           std::exp2(std::max(0, steps_at_scale_ - steps_before_relaxing));
  if (!at_scale || moved > tolerance) return;
  if (stage_ == Stage::reset_free && sums_.displacement(step) > pair_.reach / 10 + tolerance) return;
  check_observability();
}

// Call it only at a converged pose: misaligned normals would make constrained directions appear free.
void Alignment::check_observability() {
  const Spectrum found = observability_of(sums_);
  const auto count = static_cast<int>((found.values.array() < options_->min_observability).count());
  if (count >= free_count_) observability_ = found;
  if (options_->rule == DegeneracyRule::observability && count > free_count_) {
    free_count_ = count;
    stage_ = Stage::reset_free;
    steps_at_scale_ = 0;
    return;
  }
  converged_ = true;
  stage_ = Stage::done;
}

}  // namespace surefoot
