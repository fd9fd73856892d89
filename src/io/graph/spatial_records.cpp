#include "io/graph/spatial_records.hpp"

#include <fmt/format.h>

#include "math/information.hpp"

namespace surefoot {

Pose3d quaternion_pose_at(TextFile& file, std::size_t first) {
  std::array<std::size_t, 7> fields{};
  for (std::size_t& field : fields) field = first++;
  return quaternion_pose_in(file, fields);
}

Pose3d quaternion_pose_in(TextFile& file, std::span<const std::size_t, 7> fields) {
  Eigen::Matrix<double, 7, 1> numbers;
  for (int k = 0; k < 7; ++k) numbers[k] = file.number(fields[k]);
  const Eigen::Quaterniond turn(numbers.tail<4>());
  if (turn.norm() < 1e-6) file.fail("the quaternion is zero, so it names no rotation");
  return Rigid{turn.normalized().toRotationMatrix(), numbers.head<3>()}.isometry();
}

Matrix6d information_at(TextFile& file, std::size_t first, InformationScale scale, std::size_t& repaired) {
  Mat6 information;
  for (int a = 0; a < 6; ++a) {
    for (int b = a; b < 6; ++b) information(a, b) = information(b, a) = file.number(first++);
  }
  if (InformationRoot<6>(information).indefinite) {
    information = project_to_semidefinite(information);
    ++repaired;
  }
  return scale == InformationScale::g2o ? from_g2o_information(information) : Matrix6d(information);
}

void append_quaternion_pose(std::string& text, const Pose3d& pose) {
  Eigen::Vector4d turn = Eigen::Quaterniond(Mat3(pose.linear())).normalized().coeffs();
  if (turn.w() < 0) turn = Eigen::Vector4d::Zero() - turn;
  fmt::format_to(std::back_inserter(text), " {} {} {} {}", pose(0, 3), pose(1, 3), pose(2, 3),
                 fmt::join(turn, " "));
}

void append_information(std::string& text, const Matrix6d& information, InformationScale scale) {
  // GTSAM takes the Cholesky factor without checking that the matrix is positive definite.
  const Matrix6d definite = barely_definite(information);
  const Matrix6d scaled = scale == InformationScale::g2o ? to_g2o_information(definite) : definite;
  for (int a = 0; a < 6; ++a) {
    for (int b = a; b < 6; ++b) fmt::format_to(std::back_inserter(text), " {}", scaled(a, b));
  }
}

}  // namespace surefoot
