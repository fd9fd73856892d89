#include "core/fail.hpp"
#include "math/se3.hpp"
#include "math/statistics.hpp"
#include "surefoot/trajectory_error.hpp"

namespace surefoot {

OdometryError odometry_error(const std::vector<Pose3d>& estimate, const std::vector<Pose3d>& truth) {
  if (estimate.size() < 2 || truth.size() != estimate.size())
    fail("odometry is compared with as many true poses, and at least two; there are {} and {}",
         estimate.size(), truth.size());
  const auto between = [](const std::vector<Pose3d>& poses, std::size_t from, std::size_t to) {
    return Rigid::of(poses[from]).to(Rigid::of(poses[to]));
  };
  // Shorter steps are left out, because the relative error is unbounded at a standstill.
  constexpr double min_motion = 0.01;
  OdometryError result;
  std::vector<double> angles(estimate.size() - 1);
  double length = 0;
  int moving = 0;
  for (std::size_t k = 0; k < angles.size(); ++k) {
    const Rigid step = between(truth, k, k + 1);
    const Vec6 error = log_se3(between(estimate, k, k + 1).to(step));
    angles[k] = error.tail<3>().norm();
    length += step.translation.norm();
    if (const double size = log_se3(step).norm(); size >= min_motion) {
      result.motion += error.norm() / size;
      ++moving;
    }
  }
  const double miss =
      (between(estimate, 0, angles.size()).translation - between(truth, 0, angles.size()).translation).norm();
  return {result.motion / std::max(moving, 1), median(angles), length >= min_motion ? miss / length : 0};
}

}  // namespace surefoot
