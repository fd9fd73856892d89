#include "place/evidence.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/text.hpp"
#include "math/small_matrix.hpp"
#include "math/statistics.hpp"

namespace surefoot::loop {
namespace {

/// The largest squared Mahalanobis distance between places of one group, to one decimal. A lower probability
/// splits more true groups; a higher one merges more wrong places.
const double max_separation = std::round(10 * chi2_quantile(6, 0.9999)) / 10;

double largest_deviation(const Mat3& covariance) { return std::sqrt(spectrum_of(covariance).values[2]); }

bool is_same_place(const PlacePoses& a, const PlacePoses& b) {
  // In metres and radians together: the jitter of odometry at a standstill.
  constexpr double min_motion = 0.01;
  return log_se3(a.reference.to(b.reference)).norm() < min_motion &&
         log_se3(a.source.to(b.source)).norm() < min_motion;
}

}  // namespace

// The paper takes the odometry between places to be exact.
Drift Evidence::drift() const {
  return options_.method == LoopMethod::robust ? Drift{options_.translation_drift, options_.rotation_drift}
                                               : Drift{};
}

UncertainPose Evidence::transferred(std::size_t from, std::size_t to) const {
  const Entry& entry = entries_[from];
  return transfer({entry.place.pose, entry.place.covariance}, entry.poses, entries_[to].poses, drift());
}

std::vector<Rigid> Evidence::guesses(const PlacePoses& poses) const {
  std::vector<Rigid> guesses;
  guesses.reserve(groups_.size() + 1);
  for (const Group& group : groups_)
    guesses.push_back(transfer(group.fused, entries_[group.members[0]].poses, poses, {}).pose);
  guesses.push_back(poses.reference.to(poses.source));
  return guesses;
}

bool Evidence::agrees(const Group& group, std::size_t place) const {
  const bool robust = options_.method == LoopMethod::robust;
  if (robust && squared_separation(group.fused, transferred(place, group.members[0])) > max_separation)
    return false;
  EvidenceTest test;
  for (const std::size_t member : group.members) {
    const UncertainPose there = transferred(place, member);
    // Pose error is common to all residuals and does not average out, so allow three standard deviations.
    test.add(entries_[member].place, there.pose,
             robust ? Mat6(9 * (there.covariance + entries_[member].place.covariance)) : Mat6::Zero());
  }
  return test.passes();
}

void Evidence::add(AlignedPlace place, const PlacePoses& poses) {
  const std::size_t index = entries_.size();
  entries_.push_back({std::move(place), poses});
  if (entries_.back().place.result.verdict != Verdict::accepted) return;
  const auto group = std::ranges::find_if(groups_, [&](const Group& one) { return agrees(one, index); });
  if (group != groups_.end()) {
    if (std::ranges::any_of(group->members,
                            [&](std::size_t k) { return is_same_place(entries_[k].poses, poses); })) {
      PlaceResult& result = entries_.back().place.result;
      result.verdict = Verdict::undecided;
      result.reason = "Neither sensor has moved since an earlier place, so it adds no evidence.";
      return;
    }
    group->fused = fuse(group->fused, transferred(index, group->members[0]));
    group->members.push_back(index);
  } else if (options_.method == LoopMethod::robust || groups_.empty()) {
    groups_.push_back({{index}, transferred(index, index)});
  }
  std::ranges::stable_sort(groups_, std::greater(), [](const Group& one) { return one.members.size(); });
}

void Evidence::give_no_closure(LoopResult& result) const {
  const auto best =
      std::ranges::max_element(entries_, {}, [](const Entry& entry) { return entry.place.strength; });
  result.T_reference_source = transferred(best - entries_.begin(), 0).pose.isometry();
  const auto rejected = std::ranges::count(result.places, Verdict::rejected, &PlaceResult::verdict);
  result.verdict = rejected == std::ssize(entries_) ? Verdict::rejected : Verdict::undecided;
  result.message = best->place.result.reason;
  if (entries_.size() > 1)
    result.message =
        fmt::format("None of {} places is confirmed. Of the best: {}", entries_.size(), result.message);
  result.finished = options_.method == LoopMethod::surfel_icp || options_.method == LoopMethod::visual_icp;
}

void Evidence::give_verdict(LoopResult& result) const {
  const Group& best = groups_.front();
  const auto agreeing = static_cast<int>(best.members.size());
  const int rivals = groups_.size() > 1 ? static_cast<int>(groups_[1].members.size()) : 0;
  const UncertainPose first =
      transfer(best.fused, entries_[best.members[0]].poses, entries_[0].poses, drift());
  result.T_reference_source = Rigid{orthonormalized(first.pose.rotation), first.pose.translation}.isometry();
  result.covariance = (first.covariance + first.covariance.transpose()) / 2;
  for (std::size_t k = 0; k < entries_.size(); ++k) {
    PlaceResult& place = result.places[k];
    if (place.verdict != Verdict::accepted || (agreeing > rivals && std::ranges::count(best.members, k) > 0))
      continue;
    place.verdict = agreeing > rivals ? Verdict::rejected : Verdict::undecided;
    place.reason = "It fits on its own, but contradicts other places.";
  }

  const double translation_deviation = largest_deviation(best.fused.covariance.topLeftCorner<3, 3>());
  const double rotation_deviation = largest_deviation(best.fused.covariance.bottomRightCorner<3, 3>());
  const std::string evidence =
      fmt::format("Confirmed at {} of {}", agreeing, counted(entries_.size(), "place"));
  if (agreeing == rivals) {
    result.message = "The places contradict each other, with equal support. Add more of them.";
  } else if (agreeing < options_.min_places) {
    result.message = fmt::format("{}, but {} are required.", evidence, options_.min_places);
  } else if (!(translation_deviation <= options_.max_translation_deviation &&
               rotation_deviation <= options_.max_rotation_deviation)) {
    result.message = fmt::format("{}, but only to {:.2g} m and {:.2g} rad. Add more places.", evidence,
                                 translation_deviation, rotation_deviation);
  } else {
    result.verdict = Verdict::accepted;
    result.message =
        fmt::format("{}, to {:.2g} m and {:.2g} rad.", evidence, translation_deviation, rotation_deviation);
    result.finished = agreeing - rivals >= options_.enough_places;
  }
}

LoopResult Evidence::result() const {
  LoopResult result;
  result.places.reserve(entries_.size());
  for (const Entry& entry : entries_) result.places.push_back(entry.place.result);
  if (!groups_.empty()) {
    give_verdict(result);
  } else if (!entries_.empty()) {
    give_no_closure(result);
  }
  result.status = result.verdict == Verdict::accepted ? Status::ok : Status::failed;
  return result;
}

}  // namespace surefoot::loop
