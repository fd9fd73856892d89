#include "math/se3.hpp"
#include "support/files.hpp"
#include "support/spatial_graphs.hpp"

namespace surefoot::test {
namespace {

/// What an edge charges for a relative pose.
double cost_of(const Edge3d& edge, const Pose3d& relative) {
  const Vec6 residual = log_se3(Rigid::of(edge.T_from_to).to(Rigid::of(relative)));
  return residual.dot(edge.information * residual);
}

class PilingFactor : public testing::Test {
 protected:
  Context context;
  SimulatedScans scans = simulate_scans({.scene = Scene::piling, .noise = 0.002});
  RegistrationResult match = align(context, scans.target, scans.source, scans.T_target_source);
  Edge3d edge = partial_factor(0, 1, match);
};

TEST_F(PilingFactor, AFreeSpinCostsNothing) {
  ASSERT_EQ(match.free_directions.size(), 2);
  const auto spin = std::ranges::max(scans.free_directions, {},
                                     [](const Vector6d& motion) { return motion.tail<3>().norm(); });
  const Pose3d spun = match.T_target_source * exponential(std::numbers::pi / 6 * spin);
  EXPECT_GT((spun.translation() - match.T_target_source.translation()).norm(), 1);
  // The true spin costs less than a millimetre across the piling does, and the estimated one nothing at all.
  EXPECT_LT(cost_of(edge, spun), cost_of(edge, match.T_target_source * pose_of({1e-3, 0, 0})));
  EXPECT_NEAR(cost_of(edge, match.T_target_source * exponential(2 * match.free_directions[1].motion)), 0,
              1e-3);
}

TEST_F(PilingFactor, CorrectsOdometryAcrossThePilingAndLeavesTheSpinToIt) {
  const Pose3d spun = match.T_target_source * exponential(0.5 * match.free_directions[1].motion);
  PoseGraph3d graph;
  graph.add(
      Edge3d{0, 1, spun * pose_of({0.1, 0.05, 0}), Vector6d(100, 100, 100, 1e8, 1e8, 1e8).asDiagonal()});
  graph.add(edge);
  const OptimizeResult3d result = optimize(context, graph);
  EXPECT_TRUE(result.rejected.empty());
  expect_pose_near(result.vertices[1].T_world_pose, spun, 0.02, 0.05);

  // As written, the edge has made the spin itself, so that any tool's residual is small.
  const Scratch scratch;
  write_pose_graph(scratch / "out.g2o", solved_graph(graph, result));
  const PoseGraph3d written = read_pose_graph_3d(scratch / "out.g2o");
  expect_pose_near(written.edges[1].T_from_to, result.vertices[1].T_world_pose, 1e-3, 0.05);
  expect_same_poses(optimize(context, written).vertices, result.vertices, 1e-3);
}

TEST_F(PilingFactor, AFailedAlignmentGivesNone) {
  match.status = Status::failed;
  EXPECT_THAT(error_from([&] { partial_factor(0, 1, match); }), testing::HasSubstr("no factor"));
}

TEST(PartialFactor, IsJudgedByItsOwnDegreesOfFreedom) {
  // A chi-square of 15 is within the limit for six degrees of freedom, and beyond it for one.
  Context context;
  for (const double others : {1.0, 0.0}) {
    PoseGraph3d graph;
    graph.add(Edge3d{0, 1, Pose3d::Identity(), 1e8 * Matrix6d::Identity()});
    graph.add(Edge3d{0, 1, pose_of({std::sqrt(15), 0, 0}),
                     Vector6d(1, others, others, others, others, others).asDiagonal()});
    EXPECT_EQ(optimize(context, graph).rejected.size(), others > 0 ? 0 : 1);
  }
}

TEST(PartialFactor, ASlideUpASlopeLeaksNothingIntoXyh) {
  const Eigen::Vector3d normal(-std::sin(0.17), 0, std::cos(0.17));
  RegistrationResult match;
  match.status = Status::degenerate;
  const Vector6d across = (Vector6d() << normal, 0, 0, 0).finished();
  match.information = 1e4 * across * across.transpose();
  match.information(1, 1) = 1e4;
  const Edge3d edge = partial_xyh_factor(0, 1, match, Pose3d::Identity());
  EXPECT_NEAR(cost_of(edge, pose_of({std::cos(0.17), 0, std::sin(0.17)})), 0, 1e-9);
  EXPECT_NEAR(cost_of(edge, pose_of({0, 0.01, 0})), 1, 1e-9);
}

TEST(VehicleFactors, XyhAndZprTogetherFixEveryPoseOfALongChain) {
  const SpatialScene scene = helix_scene(1500, 0);
  PoseGraph3d graph;
  for (PoseId id = 0; id < scene.truth.size(); ++id) {
    const Pose3d& pose = scene.truth[id].T_world_pose;
    // Each sees a pose that is wrong in what it does not use.
    graph.add(
        zpr_prior(id, (id == 0 ? Pose3d::Identity() : pose_of({3, -2, 0}, {0, 0, 40})) * pose, 0.01, 0.001));
    if (id > 0)
      graph.add(
          xyh_factor(id - 1, id, scene.truth[id - 1].T_world_pose, pose_of({0, 0, 0.3}) * pose, 0.01, 0.001));
  }
  Context context;
  const OptimizeResult3d result = optimize(context, graph);
  EXPECT_EQ(result.status, Status::ok) << result.message;
  expect_same_poses(result.vertices, scene.truth, 1e-5);
}

}  // namespace
}  // namespace surefoot::test
