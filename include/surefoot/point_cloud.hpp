#pragma once

#include <Eigen/Core>
#include <string>
#include <vector>

namespace surefoot {

/// Points in their file's order. Those that are not finite, or are (0, 0, 0) for a missing return, are kept
/// here; solvers leave them out and count them.
struct PointCloud {
  std::vector<Eigen::Vector3d> points;   ///< In the file's unit and frame.
  std::vector<Eigen::Vector3d> normals;  ///< Empty, or one for each point.
  /// What reading the file skipped or had to decide.
  std::vector<std::string> warnings;
};

}  // namespace surefoot
