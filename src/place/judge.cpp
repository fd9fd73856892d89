#include "place/judge.hpp"

#include <fmt/core.h>

namespace surefoot::loop {
namespace {

constexpr double least_on_surface = 0.08;
/// Things that have moved, and edges, put a few in a hundred in free space.
constexpr double most_conflict = 0.15;
/// Inliers that span less of the scene than this may be one object that moves with the sensor.
constexpr double least_spread = 0.3;
/// Twice the 99.9% quantile of chi-square with six degrees of freedom, since calibrations are often worse
/// than stated.
constexpr double most_disagreement = 45;

/// The six parameters of the cameras' pose can gather up to about this many patches, and a tenth of the
/// others may fit by chance.
constexpr double fitted_patches = 12;
constexpr double chance_share = 0.1;

/// The more the surfaces conflict, the more the images have to show.
double needed_patches(const Candidate& candidate) {
  return fitted_patches + candidate.patches * (chance_share + 2 * candidate.sightings.conflict());
}

/// The patches that were found, over those that are needed. Bunched on one fence or car, they count for less.
double image_support(const Candidate& candidate) {
  return static_cast<double>(candidate.inliers.size()) / needed_patches(candidate) *
         std::min(1.0, candidate.spread / (2 * least_spread));
}

}  // namespace

bool surfaces_fit(const Sightings& sightings) {
  return sightings.on_surface >= least_on_surface && sightings.conflict() <= most_conflict;
}

double found_share(const Candidate& candidate) {
  return static_cast<double>(candidate.inliers.size()) / std::max(candidate.patches, 1);
}

bool is_confirmed(const Candidate& candidate) {
  return surfaces_fit(candidate.sightings) && image_support(candidate) >= 1 &&
         candidate.spread >= least_spread && candidate.disagreement < most_disagreement;
}

bool beyond_doubt(const Candidate& candidate) {
  return is_confirmed(candidate) && image_support(candidate) >= 1.5;
}

double strength_of(const Candidate& candidate) {
  return (is_confirmed(candidate) ? 100 : 0) + image_support(candidate) + candidate.sightings.score();
}

bool rivals(const Candidate& other, const Candidate& best) {
  // Far patches fit over a long stretch of road, so better surfaces make up for some of them.
  const double share = other.sightings.score() > best.sightings.score() ? 0.5 : 0.7;
  return surfaces_fit(other.sightings) && other.spread >= least_spread &&
         image_support(other) > share * image_support(best);
}

PlaceResult judge(const VisitPair& pair, const Candidate& best, const Candidate* rival) {
  PlaceResult result{.verdict = Verdict::rejected,
                     .reason = {},
                     .overlap = best.overlap,
                     .patches = best.patches,
                     .patches_found = static_cast<int>(best.inliers.size())};
  const std::string found = fmt::format("{} of {} patches", result.patches_found, result.patches);
  // A black or blurred picture contradicts nothing.
  const bool blank = std::min(pair.reference.landmarks.size(), pair.source.landmarks.size()) <
                     static_cast<std::size_t>(fitted_patches);
  if (best.sightings.on_surface < least_on_surface) {
    result.reason = "No alignment makes the two clouds overlap.";
  } else if (!surfaces_fit(best.sightings)) {
    result.reason =
        fmt::format("At the best alignment, {:.0f}% of what both sensors see lies where one saw empty space.",
                    100 * best.sightings.conflict());
  } else if (image_support(best) < 1 && (blank || best.patches < 4 * fitted_patches)) {
    result.verdict = Verdict::undecided;
    result.reason =
        fmt::format("The clouds fit, but the images share too little texture to confirm it: {}.", found);
  } else if (result.patches_found < needed_patches(best)) {
    result.reason =
        fmt::format("The clouds fit, but the images differ: only {} are where they should be.", found);
  } else if (best.spread < least_spread || image_support(best) < 1) {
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
