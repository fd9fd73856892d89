#include <numbers>

#include "support/graphs.hpp"

namespace surefoot::test {
namespace {

TEST(AddFaults, ChangesWhatItReportsAndNothingElse) {
  const auto [clean, truth] = simulate_graph_2d({.poses = 500});
  PoseGraph2d graph = clean;
  const Faults faults = add_faults(
      graph, truth, {.information_factor = 7, .heading_bias = 0.01, .false_odometry = 2, .priors = 50});
  ASSERT_EQ(faults.edges.size(), 2);
  for (std::size_t k = 0; k < graph.edges.size(); ++k) {
    const Edge2d& edge = graph.edges[k];
    const double turn = (edge.to == edge.from + 1 ? 0.01 : 0) +
                        (std::ranges::count(faults.edges, k) == 1 ? std::numbers::pi / 2 : 0);
    EXPECT_NEAR((inverse(clean.edges[k].T_from_to) * edge.T_from_to).theta, turn, 1e-9);
    EXPECT_TRUE(edge.information.isApprox(7 * clean.edges[k].information));
  }
  ASSERT_EQ(graph.priors.size(), 50);
  ASSERT_EQ(faults.priors.size(), 5);
  for (std::size_t k = 0; k < graph.priors.size(); ++k) {
    const Pose2d error = inverse(truth[graph.priors[k].id].T_world_pose) * graph.priors[k].T_world_pose;
    EXPECT_NEAR(std::hypot(error.x, error.y), std::ranges::count(faults.priors, k) == 1 ? 30 : 0, 2.5);
  }
}

TEST(AddFaults, RefusesWhatTheGraphCannotHold) {
  SimulatedGraph2d scene = simulate_graph_2d({.poses = 100});
  const auto error_of = [&](const FaultOptions& options) {
    return error_from([&] { add_faults(scene.graph, scene.truth, options); });
  };
  EXPECT_THAT(error_of({.information_factor = 0}), testing::HasSubstr("information_factor"));
  EXPECT_THAT(error_of({.false_odometry = 100}), testing::HasSubstr("lie on a loop"));
  EXPECT_THAT(error_of({.priors = 101}), testing::HasSubstr("100 poses"));
}

}  // namespace
}  // namespace surefoot::test
