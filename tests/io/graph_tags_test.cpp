// The tags of landmarks, fixes, offsets and switches, as their writers lay them out.

#include "support/graphs.hpp"

namespace surefoot::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

class GraphTags : public testing::Test {
 protected:
  /// What the text holds once it has been read, written and read again.
  template <class Graph>
  Graph round_trip(const std::string& text, const ReadGraphOptions& options = {}) {
    write_pose_graph(scratch / "out.g2o",
                     std::get<Graph>(read_pose_graph(scratch.write("in.g2o", text), options)));
    return std::get<Graph>(read_pose_graph(scratch / "out.g2o"));
  }

  Scratch scratch;
  Context context;
  std::string unit = " 1 0 0 0 0 0 1 0 0 0 0 1 0 0 0 1 0 0 1 0 1\n";
};

TEST_F(GraphTags, PlanarLandmarksAgreeInEveryForm) {
  const auto graph = round_trip<PoseGraph2d>(
      "ODOMETRY 0 1 1 0 0 0.01 0 0 0.01 0 0.04\nLANDMARK 0 5 4 4 0.5 0 0.25\nEDGE_SE2_XY 1 5 3 4 1 0 1\n"
      "BR 1 5 0.9272952180016122 5 0.1 0.5\nEDGE_SE2_POINTXY_OFFSET 1 5 2 2 4 1 0 1\nPARAMS_SE2OFFSET 2 1 0 "
      "0\n"
      "SUREFOOT_BEARING_RANGE_SE2 1 5 0 3 1 0 1 0 4 0\nEDGE_SE2_OFFSET 0 1 0 2 2 0 0 1 0 0 1 0 1\n"
      "SUREFOOT_PRIOR_SE2 1 3 0 0 1 0 0 1 0 1 2 0 0\nVERTEX_XY 5 0 0\n");
  EXPECT_DOUBLE_EQ(graph.edges[0].information(2, 2), 25);
  EXPECT_DOUBLE_EQ(graph.sightings[0].information(1, 1), 4);
  EXPECT_DOUBLE_EQ(graph.sightings[2].information(0, 0), 100);
  const OptimizeResult2d result = solve(graph, OptimizeMethod::least_squares);
  EXPECT_LT(result.chi2, 1e-9);
  EXPECT_TRUE(result.landmarks.at(0).position.isApprox(Vector2d(4, 4), 1e-6));
}

TEST_F(GraphTags, SpatialMeasurementsAgreeInEveryForm) {
  // Pose 1 is at (1, 2, 3), turned a quarter to the left. Offset 4 is a metre ahead of it.
  const std::string turn = " 0 0 0.7071067811865476 0.7071067811865476";
  const auto graph = round_trip<PoseGraph3d>(
      "PARAMS_SE3OFFSET 4 1 0 0 0 0 0 1\nEDGE3 0 1 1 2 3 0 0 1.5707963267948966" + unit +
      "EDGE_SE3 0 1 1 2 3" + turn + unit +
      "VERTEX_SWITCH 9 1\nEDGE_SWITCH_PRIOR 9 1 1.0\nEDGE_SE3_SWITCHABLE 0 1 9 1 2 3" + turn + unit +
      "EDGE_SE3_OFFSET 0 1 0 4 1 3 3" + turn + unit +
      "EDGE_SE3_PRIOR 1 4 1 3 3 0 0 0 1 1 0 0 0 0 0 1 0 0 0 0 1 0 0 0 0 0 0 0 0 0\n"
      "EDGE_SE3_PRIORXYZ 1 1 2 3 1 0 0 1 0 1\nEDGE_POINTXYZ_PRIOR 0 0 0 0 1 0 0 1 0 1\n"
      "EDGE_SE3_XYZ_PRIOR 1 4 1 2 3 1 0 0 1 0 1\nEDGE_SE3_PRIORXY 1 1 2 1 0 1\n"
      "EDGE_SE3_PRIORQUAT 1 0.7071067811865476 0 0 0.7071067811865476 1 0 0 1 0 1\n"
      "EDGE_SE3_PRIORVEC 1 0 1 0 1 0 0 1 0 0 1 0 1\n"
      "VERTEX_PLANE 8 0 0 1 1 0.2 0.2 0.2\nFIX 8\nEDGE_SE3_PLANE 1 8 0 0 1 4 1 0 0 1 0 1\n"
      "EDGE_SE3_TRACKXYZ 1 7 4 2 0 0 1 0 0 1 0 1\nSUREFOOT_BEARING_RANGE_SE3 1 7 0 0 3 1 0 0 1 0 1 0 0 0 0 0 "
      "0 1\n"
      "SUREFOOT_ORIGIN 47 8 400\n");
  EXPECT_EQ(graph.edges.size(), 4);
  const OptimizeResult3d result = optimize(context, graph, with_method(OptimizeMethod::least_squares));
  EXPECT_LT(result.chi2, 1e-6);
  EXPECT_THAT(result.warnings, testing::IsEmpty());
  EXPECT_LT((result.landmarks.at(0).position - Eigen::Vector3d(1, 5, 3)).norm(), 1e-4);
  EXPECT_EQ(result.origin.value_or(Geodetic()).latitude, 47);
}

TEST_F(GraphTags, DefaultSigmaServesEdgesWithoutInformation) {
  const ReadGraphOptions options{.default_sigma = {{0.1, 0.5}}};
  EXPECT_TRUE(round_trip<PoseGraph2d>("EDGE_SE2 0 1 1 0 0\n", options)
                  .edges[0]
                  .information.isApprox(diagonal(100, 100, 4)));
  EXPECT_NEAR(
      round_trip<PoseGraph3d>("EDGE_SE3:QUAT 0 1 1 0 0 0 0 0 1\n", options).edges[0].information(5, 5), 4,
      1e-9);
  EXPECT_THAT(error_from([&] { round_trip<PoseGraph2d>("EDGE_SE2 0 1 1 0 0\n"); }),
              HasSubstr("--default-sigma"));
}

TEST_F(GraphTags, UnknownLinesAreCopiedAndUnknownConstraintsAreNamed) {
  const auto graph = round_trip<PoseGraph2d>("EDGE_SE2 0 1 1 0 0 1 0 0 1 0 1\nEDGE_RANGE 0 1 1.5 2\n");
  EXPECT_THAT(graph.unknown_lines, ElementsAre("EDGE_RANGE 0 1 1.5 2"));
  EXPECT_THAT(solve(graph).message, HasSubstr("ignores 1 constraint"));
}

TEST_F(GraphTags, ASelfLoopIsSkippedAndLaterEdgesKeepTheirPositions) {
  auto [graph, truth] = simulate_graph_2d({.poses = 300});
  graph.edges.insert(graph.edges.begin() + 5, Edge2d{9, 9, {}});
  const std::vector<std::size_t> outliers = add_outliers(graph, truth, {.rate = 0.1});
  write_pose_graph(scratch / "loop.g2o", graph);
  const OptimizeResult2d result = solve(read_pose_graph_2d(scratch / "loop.g2o"));
  EXPECT_EQ(result.rejected, outliers);
  EXPECT_THAT(result.warnings, ElementsAre(HasSubstr("to itself; the first is edge 5")));
}

TEST_F(GraphTags, IdsThatOtherToolsCannotTakeAreNamed) {
  PoseGraph2d graph;
  graph.edges = {{0, 1, {}}};
  EXPECT_THAT(writing_warnings(graph), testing::IsEmpty());
  graph.sightings = {{0, 1}};
  EXPECT_THAT(writing_warnings(graph), ElementsAre(HasSubstr("adds 2")));
  write_pose_graph(scratch / "out.g2o", graph);
  EXPECT_EQ(read_pose_graph_2d(scratch / "out.g2o").sightings[0].landmark, 3);
  graph.sightings[0].landmark = PoseId{1} << 31U;
  EXPECT_THAT(writing_warnings(graph), ElementsAre(HasSubstr("g2o's int")));
}

}  // namespace
}  // namespace surefoot::test
