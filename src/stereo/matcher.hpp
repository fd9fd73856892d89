#pragma once

#include <vector>

#include "image/grey.hpp"
#include "math/se3.hpp"
#include "runtime/call.hpp"
#include "surefoot/stereo_odometry.hpp"

// Four-view matching on the patch hot path.

namespace surefoot::stereo {

struct Feature {
  Pixel left;
  Pixel right;
};

/// Evenly spread corners that are found along their rows. A `known` feature replaces a corner that it lies
/// near, which saves that search. Returns false, with none, if the images seem swapped.
bool find_features(Call& call, const GreyView& left, const GreyView& right, const OdometryOptions& options,
                   std::span<const Feature> known, std::vector<Feature>& features);

/// How far from where a motion puts them the features are looked for.
enum class Reach { close, near, wide };

struct Tracking {
  const StereoRig* rig;
  GreyView previous;  ///< The left image.
  std::span<const Feature> features;
  GreyView left;
  GreyView right;
};

/// Beyond Reach::close it takes a sample of the features, enough for a rough motion.
std::vector<StereoMatch> track_features(Call& call, const Tracking& tracking, const Rigid& T_previous_current,
                                        Reach reach);

}  // namespace surefoot::stereo
