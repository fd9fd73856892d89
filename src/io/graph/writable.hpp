#pragma once

#include "core/fail.hpp"
#include "math/se3.hpp"
#include "surefoot/pose_graph_io.hpp"

namespace surefoot {

inline const char* writing_fault(const Pose2d& pose) {
  return std::isfinite(pose.x + pose.y + pose.theta) ? nullptr : "is not finite";
}
inline const char* writing_fault(const Pose3d& pose) { return rigid_fault(pose.matrix()); }

/// Throws before writing if a pose would not read back, so that an existing file is not replaced.
template <class Vertex>
void check_writable(const std::filesystem::path& path, const std::vector<Vertex>& vertices) {
  for (const Vertex& vertex : vertices) {
    if (const char* fault = writing_fault(vertex.T_world_pose))
      fail("{}: cannot write: pose {} {}", path.string(), vertex.id, fault);
  }
}

}  // namespace surefoot
