#include "place/judge.hpp"

#include <fmt/core.h>

#include "math/statistics.hpp"

namespace surefoot::loop {
namespace {

/// Lower accepts views that share less, but also more chance overlaps.
constexpr double min_on_surface = 0.08;
/// Moved objects and depth edges put a few percent of the surfels in free space. Higher tolerates more of
/// them, but also more wrong alignments.
constexpr double max_conflict = 0.15;
/// Inliers with a smaller spread may lie on one object that moves with the sensor. Higher also rejects true
/// places with little textured area.
constexpr double min_spread = 0.3;
/// Twice the quantile, to the nearest integer, because calibrations are often worse than stated.
const double max_disagreement = std::round(2 * chi2_quantile(6, 0.999));

/// Fitting a six-parameter pose can make about this many wrong patches inliers, and this share of the others
/// may fit by chance. Higher values reject more false places, and more true ones with little texture.
constexpr double fitted_patches = 12;
constexpr double chance_share = 0.1;

/// The inliers required for acceptance. The number grows with the share of free-space violations.
double needed_patches(const Candidate& candidate) {
  return fitted_patches + candidate.patches * (chance_share + 2 * candidate.visibility.conflict());
}

/// The ratio of inliers to required inliers, scaled down if they cover a small part of the scene.
double image_support(const Candidate& candidate) {
  return static_cast<double>(candidate.inliers.size()) / needed_patches(candidate) *
         std::min(1.0, candidate.spread / (2 * min_spread));
}

}  // namespace

bool surfaces_fit(const Visibility& visibility) {
  return visibility.on_surface >= min_on_surface && visibility.conflict() <= max_conflict;
}

double found_share(const Candidate& candidate) {
  return static_cast<double>(candidate.inliers.size()) / std::max(candidate.patches, 1);
}

bool is_confirmed(const Candidate& candidate) {
  return surfaces_fit(candidate.visibility) && image_support(candidate) >= 1 &&
         candidate.spread >= min_spread && candidate.disagreement < max_disagreement;
}

bool is_strongly_confirmed(const Candidate& candidate) {
  return is_confirmed(candidate) && image_support(candidate) >= 1.5;
}

double strength_of(const Candidate& candidate) {
  return (is_confirmed(candidate) ? 100 : 0) + image_support(candidate) + candidate.visibility.score();
}

bool rivals(const Candidate& other, const Candidate& best) {
  // Distant patches fit over a long range of translations, so a rival whose surfaces fit better needs less
  // image support.
  const double share = other.visibility.score() > best.visibility.score() ? 0.5 : 0.7;
  return surfaces_fit(other.visibility) && other.spread >= min_spread &&
         image_support(other) > share * image_support(best);
}

PlaceResult judge(const VisitPair& pair, const Candidate& best, const Candidate* rival) {
  PlaceResult result{.verdict = Verdict::rejected,
                     .reason = {},
                     .overlap = best.overlap,
                     .patches = best.patches,
                     .patches_found = static_cast<int>(best.inliers.size())};
  const std::string found = fmt::format("{} of {} patches", result.patches_found, result.patches);
  // An image with few corners is no evidence against the place.
  const bool blank = std::min(pair.reference.landmarks.size(), pair.source.landmarks.size()) <
                     static_cast<std::size_t>(fitted_patches);
  if (best.visibility.on_surface < min_on_surface) {
    result.reason = "No alignment makes the two clouds overlap.";
  } else if (!surfaces_fit(best.visibility)) {
    result.reason =
        fmt::format("At the best alignment, {:.0f}% of what both sensors see lies where one saw empty space.",
                    100 * best.visibility.conflict());
  } else if (image_support(best) < 1 && (blank || best.patches < 4 * fitted_patches)) {
    result.verdict = Verdict::undecided;
    result.reason =
        fmt::format("The clouds fit, but the images share too little texture to confirm it: {}.", found);
  } else if (result.patches_found < needed_patches(best)) {
    result.reason =
        fmt::format("The clouds fit, but the images differ: only {} are where they should be.", found);
  } else if (best.spread < min_spread || image_support(best) < 1) {
    result.reason = "The images agree on one small object only, which may have moved.";
  } else if (!is_confirmed(best)) {
    result.reason =
        "The images and the clouds ask for different poses; check the calibration and the timing.";
  } else if (rival != nullptr) {
    result.verdict = Verdict::undecided;
    result.reason = fmt::format("The scene repeats: another alignment, {:.2g} m away, fits about as well.",
                                pair.distance(best.pose, rival->pose));
  } else {
    result.verdict = Verdict::accepted;
    result.reason = fmt::format("The clouds overlap by {:.0f}%, and {} are where they should be.",
                                100 * best.overlap, found);
  }
  return result;
}

}  // namespace surefoot::loop
