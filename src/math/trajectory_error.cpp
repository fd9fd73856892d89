#include "surefoot/trajectory_error.hpp"

#include <algorithm>
#include <complex>

#include "core/fail.hpp"
#include "math/rigid_fit.hpp"

namespace surefoot {
namespace {

struct MatchedPoses {
  std::vector<Rigid> estimate;
  std::vector<Rigid> truth;
};

Rigid in_space(const Pose2d& pose) { return {exp_so3({0, 0, pose.theta}), {pose.x, pose.y, 0}}; }
Rigid in_space(const Pose3d& pose) { return Rigid::of(pose); }

template <class Vertex>
MatchedPoses match_by_id(std::vector<Vertex> estimate, std::vector<Vertex> truth) {
  std::ranges::sort(estimate, {}, &Vertex::id);
  std::ranges::sort(truth, {}, &Vertex::id);
  MatchedPoses matches;
  for (const Vertex& vertex : estimate) {
    const auto found = std::ranges::lower_bound(truth, vertex.id, {}, &Vertex::id);
    if (found == truth.end() || found->id != vertex.id) continue;
    matches.estimate.push_back(in_space(vertex.T_world_pose));
    matches.truth.push_back(in_space(found->T_world_pose));
  }
  if (matches.truth.empty()) fail("the two trajectories have no pose id in common");
  return matches;
}

TrajectoryError root_mean_square(const MatchedPoses& matches) {
  TrajectoryError sum;
  for (std::size_t k = 0; k < matches.truth.size(); ++k) {
    const Rigid error = matches.truth[k].to(matches.estimate[k]);
    sum.translation += error.translation.squaredNorm();
    sum.rotation += log_so3(error.rotation).squaredNorm();
  }
  const auto count = static_cast<double>(matches.truth.size());
  return {std::sqrt(sum.translation / count), std::sqrt(sum.rotation / count)};
}

/// Moves the poses so that their mean position is zero, and returns the positions.
std::vector<Vec3> centre_positions(std::vector<Rigid>& poses) {
  Vec3 mean = Vec3::Zero();
  for (const Rigid& pose : poses) mean += pose.translation / static_cast<double>(poses.size());
  std::vector<Vec3> positions;
  positions.reserve(poses.size());
  for (Rigid& pose : poses) positions.emplace_back(pose.translation -= mean);
  return positions;
}

/// A planar trajectory may only be turned about z; in space it could be flipped onto its mirror image.
TrajectoryError absolute_error(MatchedPoses matches, bool planar) {
  const std::vector<Vec3> from = centre_positions(matches.estimate);
  const std::vector<Vec3> to = centre_positions(matches.truth);
  std::complex<double> correlation;
  for (std::size_t k = 0; k < to.size(); ++k)
    correlation += std::complex(from[k].x(), -from[k].y()) * std::complex(to[k].x(), to[k].y());
  const Rigid turn = planar ? in_space(Pose2d{0, 0, std::arg(correlation)}) : best_alignment(from, to);
  for (Rigid& pose : matches.estimate) pose = turn * pose;
  return root_mean_square(matches);
}

TrajectoryError relative_error(const MatchedPoses& matches, int step) {
  const std::size_t count = matches.truth.size();
  if (step < 1 || step >= count)
    fail("step must be at least 1 and less than the {} matched poses, not {}", count, step);
  MatchedPoses motions;
  for (std::size_t k = step; k < count; ++k) {
    motions.estimate.push_back(matches.estimate[k - step].to(matches.estimate[k]));
    motions.truth.push_back(matches.truth[k - step].to(matches.truth[k]));
  }
  return root_mean_square(motions);
}

}  // namespace

TrajectoryError absolute_trajectory_error(const std::vector<Vertex2d>& estimate,
                                          const std::vector<Vertex2d>& truth) {
  return absolute_error(match_by_id(estimate, truth), true);
}

TrajectoryError absolute_trajectory_error(const std::vector<Vertex3d>& estimate,
                                          const std::vector<Vertex3d>& truth) {
  return absolute_error(match_by_id(estimate, truth), false);
}

TrajectoryError relative_pose_error(const std::vector<Vertex2d>& estimate, const std::vector<Vertex2d>& truth,
                                    int step) {
  return relative_error(match_by_id(estimate, truth), step);
}

TrajectoryError relative_pose_error(const std::vector<Vertex3d>& estimate, const std::vector<Vertex3d>& truth,
                                    int step) {
  return relative_error(match_by_id(estimate, truth), step);
}

}  // namespace surefoot
