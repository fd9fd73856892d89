// What an alignment reports, once it has stopped.

#include <fmt/core.h>

#include "core/text.hpp"
#include "registration/alignment.hpp"
#include "registration/name_directions.hpp"
#include "registration/uncertainty.hpp"

namespace surefoot {
namespace {

/// As a share of the smaller cloud. Lower accepts more partial views, but unrelated clouds overlap this much
/// by chance.
constexpr double min_overlap = 0.1;
/// The same for loosely matched clouds, whose surfaces may only intersect.
constexpr double min_loose_overlap = 0.2;
/// Two fully weighted matches for each unknown.
constexpr double min_weight = 12;

/// True if most matches are distant: the clouds only intersect, or the noise exceeds the voxel.
bool loosely_matched(const Linearization& sums) { return sums.overlapping < sums.matched / 2; }

/// Distinguishes a wrong minimum from noise. In a wrong minimum matched normals disagree, or a direction is
/// free although many normals point along it.
bool surfaces_conflict(const Linearization& sums, const SmallMatrix& free) {
  // The mean of 2 cos - 1 over the angles between matched normals; 0.88 is 20 degrees. Higher rejects more
  // wrong minima, but also noisier normals.
  constexpr double min_normal_agreement = 0.88;
  // Five times the share that noise in the normals can give to a truly free direction.
  constexpr double max_free_normal_share = 5 * icp::half_weight_tilt;
  if (sums.visible.topLeftCorner<3, 3>().trace() < min_normal_agreement * sums.weight) return true;
  const auto reduced = [&](const SmallMatrix& matrix) -> SmallMatrix {
    return free.transpose() * matrix * free;
  };
  return free.cols() > 0 && spectrum_of(reduced(sums.plain_hessian), reduced(sums.metric)).values.maxCoeff() >
                                max_free_normal_share * sums.weight;
}

std::string success_message(const RegistrationResult& result) {
  std::string message = fmt::format("Aligned with {:.0f}% overlap", 100 * result.overlap);
  if (result.free_directions.empty()) return message + "; no direction is free.";
  message += fmt::format(", but the guess is kept in {}: it ",
                         counted(result.free_directions.size(), "free direction"));
  for (const FreeDirection& free : result.free_directions) {
    message += free.description + (&free == &result.free_directions.back() ? "." : "; ");
  }
  return message;
}

}  // namespace

std::string Alignment::failure() const {
  if (std::string small = pair_.too_small(); !small.empty()) return small;
  const int smaller = std::min(pair_.target->sizes[level_], pair_.source->sizes[level_]);
  if (sums_.overlapping < min_overlap * smaller && (converged_ || sums_.weight < min_weight)) {
    return fmt::format(
        "The clouds do not overlap within {:.3g} of the guess. Give a better guess, or a larger maximum "
        "distance.",
        pair_.gate * pair_.frame.voxel());
  }
  if (sums_.weight < min_weight)
    return "The clouds share too little surface to align by. Try another voxel size.";
  if (directions_.constrained.cols() == 0)
    return "Every direction is free under this rule, so nothing was aligned.";
  if (converged_ && loosely_matched(sums_) &&
      (sums_.overlapping < min_loose_overlap * smaller || surfaces_conflict(sums_, directions_.free))) {
    return "The clouds touch, but many of their surfaces do not meet: the guess is too far off, or these are "
           "different places.";
  }
  return {};
}

RegistrationResult Alignment::result() const {
  const PairFrame& frame = pair_.frame;
  RegistrationResult result;
  result.warnings = pair_.warnings;
  result.T_target_source = pair_.guess->T_target_source;
  result.voxel_size = frame.voxel();
  result.max_distance = pair_.gate * frame.voxel();
  result.iterations = iterations_;
  result.overlap = sums_.overlapping / std::max(1, pair_.source->sizes[level_]);
  result.residual = sums_.residual() * frame.voxel();
  if (converged_) {
    for (int k = 0; k < 6; ++k) result.observability[k] = std::clamp(observability_.values[k], 0.0, 1.0);
    result.principal_motions = frame.to_outer() * Mat6(observability_.vectors) / frame.voxel();
  }
  result.status = Status::failed;
  result.message = failure();
  if (!result.message.empty()) return result;

  result.T_target_source = frame.outer(pose_);
  if (!converged_) {
    result.status = Status::not_converged;
    result.message = fmt::format("Still moving after {}. Give a better guess, or allow more.",
                                 counted(iterations_, "iteration"));
    return result;
  }
  result.free_directions = name_directions(directions_.free, sums_, pose_, frame);
  const Mat6 information =
      frame.to_inner().transpose() * calibrated_information(sums_, directions_) * frame.to_inner();
  result.information = (information + information.transpose()) / 2;
  result.status = result.free_directions.empty() ? Status::ok : Status::degenerate;
  result.message = success_message(result);
  if (loosely_matched(sums_)) {
    result.warnings.emplace_back(
        "Most matched points lie more than a voxel apart. The voxel may be too small for the noise, or the "
        "pose wrong.");
  }
  return result;
}

}  // namespace surefoot
