#include <sys/resource.h>

#include <csignal>

#include "core/write_file.hpp"
#include "plot/svg.hpp"
#include "support/graphs.hpp"

namespace surefoot::test {
namespace {

using testing::HasSubstr;

TEST(Write, AGraphReadsBackToTheSameBits) {
  PoseGraph2d graph = simulate_graph_2d({.poses = 100}).graph;
  graph.vertices[7].fixed = true;
  graph.vertices.push_back({UINT64_MAX, {1e-300, 1.0 / 3, 0}});
  graph.priors = {{3, {1, 2, 0.1}, diagonal(1, 2, 3)}, {4, {5, 6, 0}, diagonal(7, 8, 0)}};
  const Scratch scratch;
  write_pose_graph(scratch / "a.g2o", graph);
  const PoseGraph2d back = read_pose_graph_2d(scratch / "a.g2o");
  EXPECT_EQ(largest_difference(back.vertices, graph.vertices), 0);
  EXPECT_EQ(back.vertices.back().id, UINT64_MAX);
  EXPECT_EQ(plain_chi2(back, back.vertices), plain_chi2(graph, graph.vertices));
  EXPECT_THAT(contents(scratch / "a.g2o"),
              testing::AllOf(HasSubstr("\nFIX 7\n"), HasSubstr("EDGE_PRIOR_SE2 3 1 2 0.1 1 0 0 2 0 3\n"),
                             HasSubstr("EDGE_PRIOR_SE2_XY 4 5 6 7 0 8\n")));
}

TEST(Write, TrajectoriesFollowTumAndKitti) {
  const Scratch scratch;
  const auto numbers = [&](TrajectoryFormat format) {
    write_trajectory(scratch / "t", {{42, {1, 2, M_PI / 3}}}, format);
    std::istringstream text(contents(scratch / "t"));
    return std::vector<double>(std::istream_iterator<double>(text), {});
  };
  const double r = std::sqrt(0.75);
  EXPECT_THAT(numbers(TrajectoryFormat::tum),
              testing::Pointwise(testing::DoubleNear(1e-12), std::vector<double>{42, 1, 2, 0, 0, 0, 0.5, r}));
  EXPECT_THAT(numbers(TrajectoryFormat::kitti),
              testing::Pointwise(testing::DoubleNear(1e-12),
                                 std::vector<double>{0.5, -r, 0, 1, r, 0.5, 0, 2, 0, 0, 1, 0}));
}

TEST(Write, AFailedWriteLeavesTheOldFileWholeAndNoLitter) {
  const Scratch scratch;
  const auto path = scratch.write("out", "old");
  rlimit before{};
  ::getrlimit(RLIMIT_FSIZE, &before);
  const rlimit small{1000, before.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  ::setrlimit(RLIMIT_FSIZE, &small);
  const std::string error = error_from([&] { write_file(path, std::string(5000, 'x')); });
  ::setrlimit(RLIMIT_FSIZE, &before);
  std::signal(SIGXFSZ, handler);
  EXPECT_THAT(error, HasSubstr("out: cannot write"));
  EXPECT_EQ(contents(path), "old");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch / ""), {}), 1);
}

TEST(Write, FollowsLinksAndKeepsPermissions) {
  namespace fs = std::filesystem;
  const Scratch scratch;
  const auto path = scratch.write("real", "old");
  fs::permissions(path, fs::perms::owner_read | fs::perms::owner_write);
  fs::create_symlink(path, scratch / "link");
  write_file(scratch / "link", "new");
  EXPECT_TRUE(fs::is_symlink(scratch / "link"));
  EXPECT_EQ(contents(path), "new");
  EXPECT_EQ(fs::status(path).permissions(), fs::perms::owner_read | fs::perms::owner_write);
}

TEST(Write, PlotsEscapeText) {
  const std::string svg = render_svg(std::array{PlotPanel{"<script>", {}}}, "a & \"b\"\x01");
  EXPECT_THAT(svg, testing::AllOf(HasSubstr("&#60;script&#62;"), HasSubstr("a &#38; &#34;b&#34;?")));
}

}  // namespace
}  // namespace surefoot::test
