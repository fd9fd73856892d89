// The default alignment of one place: it tries seeds in order of cost, until one is strongly confirmed.

#include <algorithm>

#include "place/candidate.hpp"
#include "place/judge.hpp"
#include "place/matching/image_pose.hpp"
#include "place/matching/shape_matches.hpp"
#include "place/place.hpp"

namespace surefoot::loop {
namespace {

/// Alignments closer than this share of the median range count as one. Smaller detects finer repeated
/// structure, but may take two estimates of one pose for rivals.
constexpr double distinct_share = 0.1;

class PlaceSearch {
 public:
  PlaceSearch(const VisitPair& pair, std::uint64_t seed) : pair_(pair), seed_(seed) {}

  [[nodiscard]] bool confirmed() const { return !candidates_.empty() && is_confirmed(candidates_.front()); }
  [[nodiscard]] bool settled() const {
    return !candidates_.empty() && is_strongly_confirmed(candidates_.front());
  }

  void try_guess(const Rigid& guess) {
    constexpr double min_guess_overlap = 0.1;
    if (Visibility(pair_, guess, 2 * pair_.coarse_voxel).on_surface > min_guess_overlap)
      try_seed(guess, 6 * pair_.coarse_voxel);
  }

  /// Shape descriptors are more ambiguous than image features, so keep more hypotheses.
  void try_shapes() {
    try_consensus(find_consensus(match_shapes(pair_), 1.2 * pair_.coarse_voxel, 30, seed_));
  }

  void try_features(FeatureKind kind, Detail detail) {
    try_consensus(
        find_consensus(with_depth(pair_, match_features(pair_, kind, detail)), pair_.coarse_voxel, 4, seed_));
  }

  /// In a corridor only the images constrain the position. This searches along each direction that the
  /// surfels leave free, for the correct pose or for a repeated structure that rivals it.
  void try_free_directions() {
    if (candidates_.empty() || (searched_from_ && !distinct(*searched_from_, candidates_.front().pose)))
      return;
    const Candidate best = candidates_.front();
    searched_from_ = best.pose;
    // Each step moves a patch by less than the width of its search, and together they go three ranges each
    // way.
    const double step = 0.04 * pair_.source.scan.range;
    constexpr int steps = 75;
    constexpr int skipped_steps = 4;
    constexpr int sample = 8;
    for (const Vec6& direction : best.free) {
      std::pair<double, int> peak{0, 0};
      for (int k = -steps; k <= steps; ++k) {
        if (std::abs(k) <= skipped_steps) continue;
        const PatchMatches patches = match_patches(
            pair_, pair_.cameras(best.pose * exp_se3(k * step * direction)), wide_search, sample);
        peak =
            std::max(peak, {static_cast<double>(patches.found.size()) / (patches.tried.size() + sample), k});
      }
      if (peak.first > found_share(best) / 2)
        try_seed(best.pose * exp_se3(peak.second * step * direction), pair_.coarse_voxel);
    }
  }

  AlignedPlace result(const Rigid& guess) {
    if (candidates_.empty()) candidates_.push_back(best_rejected_.value_or(Candidate{.pose = guess}));
    const Candidate& best = candidates_.front();
    const auto rival = std::ranges::find_if(candidates_, [&](const Candidate& other) {
      return distinct(other.pose, best.pose) && rivals(other, best);
    });
    AlignedPlace place = aligned_place(pair_, best.pose, best.covariance, best.inliers);
    place.result = judge(pair_, best, rival == candidates_.end() ? nullptr : &*rival);
    place.result.T_reference_source = place.pose.isometry();
    place.strength = strength_of(best);
    return place;
  }

 private:
  [[nodiscard]] bool distinct(const Rigid& a, const Rigid& b) const {
    return pair_.distance(a, b) > distinct_share * pair_.source.scan.range;
  }

  void try_consensus(const std::vector<Consensus>& found) {
    constexpr std::size_t max_seeds = 4;
    std::vector<std::pair<double, Rigid>> ranked;
    ranked.reserve(found.size());
    for (const auto& [pose, support] : found)
      ranked.emplace_back(Visibility(pair_, pose, 1.5 * pair_.coarse_voxel).score(), pose);
    std::ranges::stable_sort(ranked, std::greater(), [](const auto& entry) { return entry.first; });
    for (std::size_t k = 0; k < std::min(max_seeds, ranked.size()) && !settled(); ++k)
      try_seed(ranked[k].second, 2.5 * pair_.coarse_voxel);
  }

  [[nodiscard]] bool was_examined(const Rigid& pose) const {
    return std::ranges::any_of(examined_, [&](const Rigid& other) {
      return pair_.distance(pose, other) < 0.5 * pair_.coarse_voxel;
    });
  }

  void try_seed(const Rigid& seed, double reach) {
    if (was_examined(seed)) return;
    const Rigid pose = align_coarse(pair_, seed, reach);
    if (was_examined(pose)) return;
    examined_.push_back(pose);
    const Visibility visibility(pair_, pose, pair_.coarse_voxel);
    if (surfaces_fit(visibility)) {
      candidates_.push_back(refine_jointly(pair_, pose));
      std::ranges::stable_sort(candidates_, std::greater(), strength_of);
    } else if (!best_rejected_ || visibility.score() > best_rejected_->visibility.score()) {
      best_rejected_ = {.pose = pose, .visibility = visibility};
    }
  }

  const VisitPair& pair_;
  std::uint64_t seed_;
  std::vector<Rigid> examined_;
  std::vector<Candidate> candidates_;  ///< Strongest first.
  std::optional<Candidate> best_rejected_;
  std::optional<Rigid> searched_from_;
};

}  // namespace

AlignedPlace search_place(const VisitPair& pair, const std::vector<Rigid>& guesses, std::uint64_t seed) {
  PlaceSearch search(pair, seed);
  for (const Rigid& guess : guesses) {
    if (!search.settled()) search.try_guess(guess);
  }
  if (!search.settled()) search.try_shapes();
  if (!search.settled()) search.try_features(FeatureKind::orb, Detail::full);
  if (!search.confirmed()) search.try_free_directions();
  // On the full picture SIFT would take several times as long as everything else together.
  if (!search.confirmed()) search.try_features(FeatureKind::sift, Detail::half);
  if (search.confirmed()) search.try_free_directions();
  return search.result(guesses.back());
}

}  // namespace surefoot::loop
