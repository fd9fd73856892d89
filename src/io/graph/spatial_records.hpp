#pragma once

#include <span>

#include "io/text_file.hpp"
#include "surefoot/pose_graph_io.hpp"

// The numbers of 3D poses and information matrices, as text files hold them.

namespace surefoot {

/// x, y, z, qx, qy, qz, qw, from field `first` on. The quaternion is normalised; a zero one is an error.
Pose3d quaternion_pose_at(TextFile& file, std::size_t first);
Pose3d quaternion_pose_in(TextFile& file, std::span<const std::size_t, 7> fields);

/// An upper triangle by rows. If it is indefinite, it is projected in the file's scale, and counted.
Matrix6d information_at(TextFile& file, std::size_t first, InformationScale scale, std::size_t& repaired);

void append_quaternion_pose(std::string& text, const Pose3d& pose);
void append_information(std::string& text, const Matrix6d& information, InformationScale scale);

}  // namespace surefoot
