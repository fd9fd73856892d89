#include <span>

#include <rapidcheck.h>

#include "support/graphs.hpp"

namespace surefoot::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

PoseGraph2d graph_from(const std::string& text, Edge2Format format = Edge2Format::automatic) {
  const Scratch scratch;
  return read_pose_graph_2d(scratch.write("g.g2o", text), {format});
}

std::string graph_error(const std::string& text) {
  return error_from([&] { graph_from(text); });
}

const std::string one_edge = "EDGE_SE2 0 1 1 2 0.5 11 1 2 22 3 33\n";

TEST(ReadPoseGraph, EachFormatHasItsOwnOrderOfEntries) {
  Eigen::Matrix3d expected;
  expected << 4, 2, -2, 2, 10, 2, -2, 2, 27;
  EXPECT_EQ(graph_from("EDGE_SE2 0 1 0 0 0 4 2 -2 10 2 27").edges[0].information, expected);
  EXPECT_EQ(graph_from("EDGE2 0 1 0 0 0 4 2 10 27 -2 2", Edge2Format::toro).edges[0].information, expected);
  EXPECT_EQ(graph_from("EDGE2 0 1 0 0 0 2 1 -1 3 1 5", Edge2Format::isam).edges[0].information, expected);
  EXPECT_EQ(graph_from("ODOMETRY 0 1 0 0 0 2 1 -1 3 1 5", Edge2Format::isam).edges[0].information, expected);
}

TEST(ReadPoseGraph, Edge2IsDetectedOrTheFlagIsNamed) {
  EXPECT_EQ(graph_from("EDGE2 0 1 0 0 0 2 0 3 5 0 0").edges[0].information, diagonal(2, 3, 5));
  EXPECT_EQ(graph_from("EDGE2 0 1 0 0 0 2 0 0 3 0 5").edges[0].information, diagonal(4, 9, 25));
  EXPECT_THAT(graph_error("#\nEDGE2 0 1 0 0 0 9 1 9 9 1 1"),
              testing::AllOf(HasSubstr("g.g2o:2:"), HasSubstr("--edge2-format")));
  EXPECT_THAT(graph_error("ODOMETRY 0 1 0 0 0 2 0 0 3 0 5"), HasSubstr("--edge2-format"));
}

TEST(ReadPoseGraph, ReadsFixLinesAndPriorsInAnyOrder) {
  const PoseGraph2d graph =
      graph_from("fix 1 0\nEDGE_PRIOR_SE2_XY 1 7 8 2 0 3\n" + one_edge +
                 "VERTEX_SE2 1 4 5 6\nVERTEX_SE2 0 0 0 0\nEDGE_PRIOR_SE2 0 1 2 3 4 0 0 5 0 6\n");
  EXPECT_TRUE(graph.vertices[0].fixed && graph.vertices[1].fixed);
  EXPECT_EQ(graph.priors[0].information, diagonal(2, 3, 0));
  EXPECT_EQ(graph.priors[1].information, diagonal(4, 5, 6));
  EXPECT_EQ(graph.priors[1].T_world_pose.theta, 3);
  EXPECT_TRUE(graph_from(one_edge + "FIX 1").vertices.at(0).fixed);
  EXPECT_THAT(graph_error(one_edge + "FIX 0 1"), HasSubstr("no vertex line"));
}

TEST(ReadPoseGraph, UnknownTagsAreSkippedAndCounted) {
  const PoseGraph2d graph =
      graph_from("Survey of hall 3\n" + one_edge + "VERTEX_LINE 5 1 1\nVERTEX_LINE 6 1 1\nEQUIV 0 1\n");
  EXPECT_EQ(graph.edges.size(), 1);
  EXPECT_THAT(graph.warnings,
              ElementsAre(HasSubstr("EQUIV (1 line), SURVEY (1 line), VERTEX_LINE (2 lines)")));
  EXPECT_EQ(solve(graph).warnings, graph.warnings);
  EXPECT_THAT(graph_error("VERTEX_LINE 5 1 1\n"), HasSubstr("no edges between poses, only VERTEX_LINE"));
}

TEST(ReadPoseGraph, BrokenLinesAreRefusedWithTheirNumber) {
  for (const auto& [line, cause] : {std::pair{"EDGE_SE2 1 2 1 0 0", "no information matrix"},
                                    {"EDGE_SE2 1 2 1 0 0 1 0 0 1", "truncated"},
                                    {"EDGE_SE2 1 2 1 0 0 1 0 0 0 1 0 0 0 1", "has 14"},
                                    {"EDGE_S", "cut off"},
                                    {"0 1 0 1", "starts with a number"},
                                    {"EDGE_SE2 1 2 NaN 0 0 1 0 0 1 0 1", "not a finite"},
                                    {"VERTEX_SE2 -1 0 0 0", "whole number"},
                                    {"VERTEX_SE3:QUAT 5 0 0 0 0 0 0 1", "is 3D but line 1 is 2D"}}) {
    EXPECT_THAT(graph_error(one_edge + line), testing::AllOf(HasSubstr("g.g2o:2: "), HasSubstr(cause)));
  }
  EXPECT_THAT(graph_error("VERTEX_SE2 0 0 0 0\nVERTEX_SE2 0 1 0 0\n"), HasSubstr("twice"));
  EXPECT_THAT(graph_error("# nothing\n\n"), HasSubstr("no data"));
  EXPECT_THAT(graph_error("ply\nformat ascii 1.0\n1 2 3\n"), HasSubstr("not a pose graph"));
}

TEST(ReadPoseGraph, DamagedTextIsReadOrRefusedAndWhatIsReadIsSolved) {
  const std::string text =
      one_edge +
      "EDGE_SE2 1 2 1 0 0 9 0 0 9 0 9\nEDGE_SE2 0 2 1.9 2.5 0.5 9 0 0 9 0 9\nVERTEX_SE2 0 1 1 1\nFIX 0\n";
  EXPECT_TRUE(rc::check([&](const std::vector<std::pair<std::uint8_t, std::uint8_t>>& edits) {
    const std::string_view alphabet = "0123456789 -.e,\n";
    std::string damaged = text;
    for (const auto& [where, what] : std::span(edits).first(std::min<std::size_t>(edits.size(), 2))) {
      damaged[where % damaged.size()] = alphabet[what % alphabet.size()];
    }
    const std::string error = error_from([&] { RC_ASSERT(std::isfinite(solve(graph_from(damaged)).chi2)); });
    RC_ASSERT(error == "no error" || error.find("g.g2o:") != std::string::npos);
  }));
}

TEST(ReadPoseGraph, ALocaleWithDecimalCommasChangesNothing) {
  const Scratch scratch;
  with_decimal_commas([&] { write_pose_graph(scratch / "out.g2o", graph_from(one_edge)); });
  EXPECT_EQ(contents(scratch / "out.g2o"), one_edge);
}

TEST(ReadPoseGraph, PublicFilesHaveTheirPublishedCounts) {
  SKIP_WITHOUT_DATA();
  for (const auto& [name, poses, edges] : {std::tuple{"intel", 1728, 2512},
                                           {"kitti_00", 4541, 4677},
                                           {"ais2klinik", 15115, 16727},
                                           {"w100.graph", 100, 300},
                                           {"w20000.txt", 20061, 26831},
                                           {"FRH_P_toro.graph", 1316, 2820}}) {
    const PoseGraph2d graph = real_graph(name);
    EXPECT_EQ(pose_ids(graph).size(), poses) << name;
    EXPECT_EQ(graph.edges.size(), edges) << name;
  }
  EXPECT_TRUE(real_graph("w20000.txt").edges[0].information.isApprox(diagonal(10, 10, 25), 1e-5));
}

}  // namespace
}  // namespace surefoot::test
