#include "support/graphs.hpp"

namespace surefoot::test {
namespace {

TEST(Conventions, ConvertersKeepTheCostOfAnError) {
  Matrix6d information;
  for (int k = 0; k < 36; ++k) information(k / 6, k % 6) = 1.0 / (1 + k % 6 + static_cast<int>(k / 6));
  using Vector6 = Eigen::Vector<double, 6>;
  const Vector6 ours(1, 2, 3, 0.4, 0.5, 0.6);
  const Vector6 gtsam(0.4, 0.5, 0.6, 1, 2, 3);
  const Vector6 g2o(1, 2, 3, 0.2, 0.25, 0.3);
  const double cost = ours.dot(information * ours);
  EXPECT_NEAR(gtsam.dot(to_gtsam_order(information) * gtsam), cost, 1e-12);
  EXPECT_NEAR(g2o.dot(to_g2o_information(information) * g2o), cost, 1e-12);
  EXPECT_EQ(from_gtsam_order(to_gtsam_order(information)), information);
  EXPECT_EQ(from_g2o_information(to_g2o_information(information)), information);
}

TEST(Conventions, PosesComposeByTheirFrames) {
  const Pose2d T_a_c = Pose2d{1, 2, M_PI / 2} * Pose2d{3, 0, M_PI};
  EXPECT_LT(largest_difference({{0, T_a_c}}, {{0, {1, 5, -M_PI / 2}}}), 1e-12);
  EXPECT_LT(largest_difference({{0, T_a_c * inverse(T_a_c)}}, {{0, {}}}), 1e-12);
}

TEST(TrajectoryError, IgnoresARigidMotionAndMeasuresTheRest) {
  const std::vector<Vertex2d> truth{{1, {-1, 0, 0}}, {2, {1, 0, 0}}, {9, {50, 50, 0}}};
  std::vector<Vertex2d> estimate{{2, {1.5, 0, 0.1}}, {1, {-1.5, 0, 0}}, {5, {7, 7, 0}}};
  for (Vertex2d& vertex : estimate) vertex.T_world_pose = Pose2d{100, -3, 2} * vertex.T_world_pose;
  const TrajectoryError absolute = absolute_trajectory_error(estimate, truth);
  EXPECT_NEAR(absolute.translation, 0.5, 1e-12);
  EXPECT_NEAR(absolute.rotation, 0.1 / std::sqrt(2), 1e-12);
  const TrajectoryError relative = relative_pose_error(estimate, truth);
  EXPECT_NEAR(relative.translation, 1, 1e-12);
  EXPECT_NEAR(relative.rotation, 0.1, 1e-12);
  EXPECT_THAT(error_from([&] { relative_pose_error(estimate, truth, 2); }), testing::HasSubstr("step"));
  EXPECT_THAT(error_from([&] { absolute_trajectory_error({{77, {}}}, truth); }),
              testing::HasSubstr("in common"));
}

}  // namespace
}  // namespace surefoot::test
