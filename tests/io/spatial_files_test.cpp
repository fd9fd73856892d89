#include "support/files.hpp"
#include "support/spatial_graphs.hpp"

namespace surefoot::test {
namespace {

class SpatialFiles : public testing::Test {
 protected:
  PoseGraph3d read_graph(const std::string& text, const ReadGraphOptions& options = {}) {
    return read_pose_graph_3d(scratch.write("g.g2o", text), options);
  }
  std::string graph_error(const std::string& text) {
    return error_from([&] { read_graph(text); });
  }

  Scratch scratch;
  std::string dense = " 10 1 0 0 0 2 10 0 0 0 0 10 0 0 0 400 0 0 400 0 400\n";
};

TEST_F(SpatialFiles, RotationInformationHasG2osScaleUnlessGtsamsIsAsked) {
  const std::string text = "EDGE_SE3:QUAT 3 9 1 2 3 0 0 2 2" + dense;
  const Edge3d edge = read_graph(text).edges.at(0);
  expect_pose_near(edge.T_from_to, pose_of({1, 2, 3}, {0, 0, 90}), 1e-15, 1e-12);
  EXPECT_EQ(Vector6d(edge.information.row(0)), Vector6d(10, 1, 0, 0, 0, 1));
  EXPECT_EQ(edge.information(5, 5), 100);
  const PoseGraph3d unscaled = read_graph(text, {.information_scale = InformationScale::gtsam});
  EXPECT_EQ(unscaled.edges[0].information(5, 5), 400);
  write_pose_graph(scratch / "out.g2o", unscaled, InformationScale::gtsam);
  EXPECT_THAT(contents(scratch / "out.g2o"), testing::EndsWith(dense));
}

TEST_F(SpatialFiles, FixedPosesPriorsAndPartialFactorsComeBack) {
  SpatialScene scene = helix_scene(4, 0.01);
  scene.graph.vertices = scene.truth;
  scene.graph.vertices[2].fixed = true;
  scene.graph.add(zpr_prior(1, scene.truth[1].T_world_pose, 0.1, 0.01));
  scene.graph.edges[2].information = Vector6d(1, 1, 1, 0, 0, 0).asDiagonal();
  write_pose_graph(scratch / "out.g2o", scene.graph);
  const PoseGraph3d back = read_pose_graph_3d(scratch / "out.g2o");
  expect_same_poses(back.vertices, scene.truth, 1e-14);
  EXPECT_TRUE(back.vertices[2].fixed);
  EXPECT_TRUE(back.warnings.empty());
  EXPECT_TRUE(back.priors.at(0).information.isApprox(scene.graph.priors[0].information, 1e-8));
  EXPECT_GT(back.edges[2].information(4, 4), 0);
  Context context;
  EXPECT_THAT(optimize(context, back).unconstrained, testing::ElementsAre(3));
}

TEST_F(SpatialFiles, APriorsSensorOffsetIsApplied) {
  const PoseGraph3d graph =
      read_graph("PARAMS_SE3OFFSET 4 1 0 0 0 0 0 1\nEDGE_SE3_PRIOR 0 4 5 5 5 0 0 1 1" + dense);
  expect_pose_near(graph.priors.at(0).T_world_pose, pose_of({5, 4, 5}, {0, 0, 90}), 1e-12, 1e-12);
}

TEST_F(SpatialFiles, BrokenLinesAreNamed) {
  using testing::HasSubstr;
  EXPECT_THAT(graph_error("\nEDGE_SE3:QUAT 0 1 1 2 3 0 0 0 0" + dense),
              testing::ContainsRegex("2.*quaternion is zero"));
  EXPECT_THAT(graph_error("EDGE_SE3:QUAT 0 1 1 2 3 0 0 0 1\n"), HasSubstr("no information matrix"));
  EXPECT_THAT(graph_error("EDGE_SE3:QUAT 0 1 1 2 3 0 0 0 1 1 0 0\n"), HasSubstr("truncated"));
  EXPECT_THAT(graph_error("EDGE_SE3:QUAT 0 1 nan 2 3 0 0 0 1" + dense), HasSubstr("not a finite number"));
  EXPECT_THAT(graph_error("EDGE3 0 1 1 2 3 0 0\n"), HasSubstr("roll, pitch, yaw"));
  EXPECT_THAT(graph_error("EDGE_SE2 0 1 1 0 0 1 0 0 1 0 1\n"), HasSubstr("not a 3D one"));
}

TEST_F(SpatialFiles, TrajectoriesComeBackInBothFormats) {
  const std::vector<Vertex3d> poses = helix_scene(30, 0).truth;
  for (const TrajectoryFormat format : {TrajectoryFormat::kitti, TrajectoryFormat::tum}) {
    write_trajectory(scratch / "poses.txt", poses, format);
    const std::vector<Pose3d> back = read_trajectory(scratch / "poses.txt");
    ASSERT_EQ(back.size(), poses.size());
    for (std::size_t k = 0; k < back.size(); ++k) EXPECT_TRUE(back[k].isApprox(poses[k].T_world_pose, 1e-14));
  }
  const Pose3d named =
      read_trajectory(scratch.write("named.csv", "qw,qx,qy,qz,tz,ty,tx,stamp\n1,0,0,0,3,2,1,9\n")).at(0);
  EXPECT_TRUE(named.isApprox(Pose3d(Eigen::Translation3d(1, 2, 3))));
  EXPECT_THAT(error_from([&] {
                write_trajectory(scratch / "a.txt", std::vector{Pose3d(named.matrix().transpose())},
                                 TrajectoryFormat::kitti);
              }),
              testing::HasSubstr("pose 0"));
  PoseGraph2d broken;
  broken.edges.push_back({4, 5, {NAN, 0, 0}});
  EXPECT_THAT(error_from([&] { write_pose_graph(scratch / "a.g2o", broken); }),
              testing::HasSubstr("not finite"));
  for (const char* bad : {"1 2 3\n", "0 0 0 0 0 0 0 1\n0 0 0\n", "t x y z w x y z\n0 0 0 0 1 0 0 0\n",
                          "2 0 0 0 0 1 0 0 0 0 1 0\n"}) {
    EXPECT_THAT(error_from([&] { read_trajectory(scratch.write("bad.txt", bad)); }),
                testing::HasSubstr("bad.txt"))
        << bad;
  }
}

}  // namespace
}  // namespace surefoot::test
