#include "registration/placed_pair.hpp"

#include <fmt/core.h>

#include "core/text.hpp"
#include "registration/linearization.hpp"

namespace surefoot {
namespace {

/// The default maximum distance covers a rotation of 29 degrees at the cloud's radius, and two cells of the
/// coarse level. Larger converges from worse guesses, but admits more wrong matches.
constexpr double gate_per_radius = 0.5;
constexpr double gate_per_reach = 8;

void warn_of_left_out(const BackendCloud& cloud, const char* role, std::vector<std::string>& warnings) {
  if (cloud.invalid > 0) {
    warnings.push_back(fmt::format("Left out {} of the {}: not finite, or (0, 0, 0) for no return.",
                                   counted(cloud.invalid, "point"), role));
  }
  if (cloud.out_of_range > 0) {
    warnings.push_back(fmt::format("Left out {} of the {}: more than {} voxels from its middle.",
                                   counted(cloud.out_of_range, "point"), role, icp::cell_range - 1));
  }
}

}  // namespace

PlacedPair::PlacedPair(const PreparedCloud& target_cloud, const BackendCloud& target_copy,
                       const PreparedCloud& source_cloud, const BackendCloud& source_copy,
                       const PoseGuess& pose_guess, double max_distance)
    : target(&target_copy),
      source(&source_copy),
      guess(&pose_guess),
      frame(target_cloud.survey(), source_cloud.survey()),
      reach(std::max(1.0, target_cloud.survey().spacing / frame.voxel())),
      gate(max_distance / frame.voxel()) {
  const double radius = std::min(target_cloud.survey().radius, source_cloud.survey().radius) / frame.voxel();
  if (max_distance == 0) gate = std::max(gate_per_reach * reach, gate_per_radius * radius);
  gate = std::min(gate, max_icp_distance);
  warn_of_left_out(target_cloud.original(target_copy), "target", warnings);
  warn_of_left_out(source_cloud.original(source_copy), "source", warnings);
}

std::string PlacedPair::too_small() const {
  for (const auto& [cloud, role] : {std::pair{target, "target"}, {source, "source"}}) {
    if (cloud->sizes[0] >= min_cloud_points) continue;
    return fmt::format("The {} has {} after the voxel filter of {:.3g}; at least {} are needed.", role,
                       counted(cloud->sizes[0], "point"), frame.voxel(), min_cloud_points);
  }
  return {};
}

}  // namespace surefoot
