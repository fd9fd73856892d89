#include "registration/name_directions.hpp"

#include <fmt/core.h>

namespace surefoot {
namespace {

/// Describe a motion as a slide if rotation makes under this share of its squared displacement. It affects
/// only the reported basis and its wording.
constexpr double max_slide_rotation_share = 0.01;
/// Within 5 degrees, a direction is named after an axis.
constexpr double axis_cosine = 0.996;

/// Recombines `motions` so that their `vectors` become orthonormal and as near to the axes as their span
/// allows.
SmallMatrix along_axes(const SmallMatrix& motions, const SmallMatrix& vectors) {
  const SmallMatrix coefficients = inverse_of(vectors.transpose() * vectors) * vectors.transpose();
  Mat3 projector = vectors * coefficients;
  std::vector<std::pair<Eigen::Index, Vec3>> chosen(motions.cols());
  for (auto& [axis, direction] : chosen) {
    projector.diagonal().maxCoeff(&axis);
    direction = projector.col(axis).normalized();
    projector -= direction * direction.transpose();
  }
  std::ranges::sort(chosen, {}, [](const auto& choice) { return choice.first; });
  SmallMatrix directions(3, motions.cols());
  for (Eigen::Index k = 0; k < motions.cols(); ++k) directions.col(k) = chosen[k].second;
  return motions * coefficients * directions;
}

std::string triple(const Vec3& vector, int decimals) {
  const double unit = std::pow(10, -decimals);
  // Adding zero turns a rounded -0 into 0.
  const Vec3 shown = (vector / unit).array().round() * unit + 0.0;
  return fmt::format("({:.{}f}, {:.{}f}, {:.{}f})", shown.x(), decimals, shown.y(), decimals, shown.z(),
                     decimals);
}

std::string direction_name(const Vec3& unit) {
  Eigen::Index axis = 0;
  return unit.cwiseAbs().maxCoeff(&axis) > axis_cosine ? std::string(1, "xyz"[axis]) : triple(unit, 2);
}

}  // namespace

std::vector<FreeDirection> name_directions(const SmallMatrix& free, const Linearization& sums,
                                           const Rigid& pose, const PairFrame& frame) {
  if (free.cols() == 0) return {};
  const SortedMotions sorted(free, sums);
  const Eigen::Index count =
      std::min<Eigen::Index>(3, (sorted.rotation_share.array() < max_slide_rotation_share).count());
  // The velocity of the centroid and the angular velocity, in the target's axes.
  const SmallMatrix at_centroid = adjoint(Rigid{pose.rotation, -pose.rotation * sums.centroid});
  const SmallMatrix slides = sorted.motions.leftCols(count);
  const SmallMatrix turns = sorted.motions.rightCols(free.cols() - count);
  const SmallMatrix plain_slides = along_axes(slides, at_centroid.topRows(3) * slides);
  const SmallMatrix plain_turns = along_axes(turns, at_centroid.bottomRows(3) * turns);

  std::vector<FreeDirection> named;
  for (const Vec6 slide : plain_slides.colwise()) {
    const Vec6 placed = Mat6(at_centroid) * slide;
    named.push_back(
        {frame.to_outer() * slide / frame.voxel(), "slides along " + direction_name(placed.head<3>())});
  }
  const int decimals = std::clamp(static_cast<int>(std::ceil(-std::log10(frame.voxel()))), 0, 12);
  for (const Vec6 turn : plain_turns.colwise()) {
    const Vec6 placed = Mat6(at_centroid) * turn;
    const Vec3 on_axis = frame.in_target(pose * sums.centroid + placed.tail<3>().cross(placed.head<3>()));
    named.push_back(
        {frame.to_outer() * turn, fmt::format("turns about {} through {}", direction_name(placed.tail<3>()),
                                              triple(on_axis, decimals))});
  }
  return named;
}

}  // namespace surefoot
