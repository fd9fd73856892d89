#include "support/graphs.hpp"

namespace surefoot::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

/// A straight drive in steps of a metre, with odometry good to 0.1 m and 0.01 rad.
PoseGraph2d straight_drive(PoseId poses) {
  PoseGraph2d graph;
  for (PoseId id = 1; id < poses; ++id)
    graph.edges.push_back({id - 1, id, {1, 0, 0}, diagonal(100, 100, 1e4)});
  return graph;
}

/// Closures between two stretches 100 poses apart that claim they are `distance` apart.
void add_claim(PoseGraph2d& graph, double distance, PoseId first, PoseId count) {
  for (PoseId id = first; id < first + count; ++id)
    graph.edges.push_back({id, id + 100, {distance, 0, 0}, diagonal(1e4, 1e4, 1e4)});
}

TEST(Robust, RejectsThePlantedOutliersOfEachModel) {
  const auto [clean, truth] = simulate_graph_2d({.poses = 1500, .seed = 4});
  const OptimizeResult2d best = solve(clean, OptimizeMethod::least_squares);
  for (const auto model :
       {OutlierModel::random, OutlierModel::uniform, OutlierModel::local, OutlierModel::grouped}) {
    PoseGraph2d graph = clean;
    const std::vector<std::size_t> outliers = add_outliers(graph, truth, {model, 0.5, 2});
    const OptimizeResult2d result = solve(graph);
    EXPECT_EQ(result.status, Status::ok);
    EXPECT_EQ(result.rejected, outliers);
    EXPECT_LT(ate(result, best.vertices), 0.01);
    EXPECT_NEAR(result.chi2, plain_chi2(solved_graph(graph, result), result.vertices), 1e-6);
  }
}

TEST(Robust, TakesTheNoiseScaleFromTheData) {
  for (const double factor : {0.01, 30.0}) {
    auto [graph, truth] = simulate_graph_2d({.poses = 1500, .seed = 5});
    const std::vector<std::size_t> outliers = add_outliers(graph, truth, {OutlierModel::local, 0.3});
    for (Edge2d& edge : graph.edges) edge.information *= factor;
    EXPECT_EQ(solve(graph).rejected, outliers) << factor;
  }
}

TEST(Robust, DecidesTheSameInMillimetres) {
  auto [graph, truth] = simulate_graph_2d({.poses = 1000});
  const std::vector<std::size_t> outliers = add_outliers(graph, truth, {.rate = 0.5});
  graph.vertices.clear();
  for (Edge2d& edge : graph.edges) {
    edge.T_from_to = {1e3 * edge.T_from_to.x, 1e3 * edge.T_from_to.y, edge.T_from_to.theta};
    edge.information.topLeftCorner<2, 2>() *= 1e-6;
  }
  EXPECT_EQ(solve(graph).rejected, outliers);
}

TEST(Robust, TestsKeptEdgesUnderTheirFullInformation) {
  // Off by 5 cm along a direction in which it claims 0.1 mm, against others that claim the same.
  PoseGraph2d graph = straight_drive(6);
  for (const double y : {0.0, 0.0, 0.05, 0.0})
    graph.edges.push_back({0, 5, {5, y, 0}, diagonal(1, 1e8, 100)});
  EXPECT_THAT(solve(graph).rejected, ElementsAre(7));
}

TEST(Robust, HonoursTrustedAndSuspectMarks) {
  auto [graph, truth] = simulate_graph_2d({.poses = 600, .seed = 2});
  const std::size_t outlier = add_outliers(graph, truth, {.rate = 0.005}).front();
  EXPECT_THAT(solve(graph).rejected, testing::Contains(outlier));
  graph.edges[outlier].trust = Trust::trusted;
  EXPECT_THAT(solve(graph).rejected, testing::Not(testing::Contains(outlier)));

  PoseGraph2d slipped = straight_drive(120);
  add_claim(slipped, 100, 0, 10);
  slipped.edges[50].T_from_to.x = 40;
  EXPECT_THAT(solve(slipped).rejected, ElementsAre(50));
  for (Edge2d& edge : std::span(slipped.edges).first(119)) edge.trust = Trust::trusted;
  EXPECT_EQ(solve(slipped).rejected.size(), 10);
  slipped.edges[50].trust = Trust::suspect;
  EXPECT_THAT(solve(slipped).rejected, ElementsAre(50));
}

TEST(Robust, CopesWhenEveryEdgeIsSuspect) {
  auto [graph, truth] = simulate_graph_2d({.poses = 600, .seed = 3});
  const OptimizeResult2d clean = solve(graph, OptimizeMethod::least_squares);
  add_outliers(graph, truth, {.rate = 0.1});
  for (Edge2d& edge : graph.edges) edge.trust = Trust::suspect;
  const OptimizeResult2d result = solve(graph);
  // Where no true loop checks the odometry, a false closure is as good as the edge that it contradicts.
  EXPECT_TRUE(ate(result, clean.vertices) < 0.1 || result.status == Status::ambiguous) << result.message;
}

TEST(Robust, SaysWhenTwoExplanationsAreAsGood) {
  for (const PoseId count : {1, 6}) {
    PoseGraph2d graph = straight_drive(120);
    add_claim(graph, 101.5, 0, count);
    add_claim(graph, 98.5, 1, count);
    const OptimizeResult2d result = solve(graph);
    EXPECT_EQ(result.status, Status::ambiguous) << count;
    EXPECT_TRUE(result.usable());
    EXPECT_EQ(result.rejected.size(), count);
    EXPECT_EQ(result.disputed.size(), 2 * count);
    EXPECT_THAT(result.message, testing::StartsWith("The data allow a different map"));
    EXPECT_THAT(result.message, testing::Not(HasSubstr("certified")));

    graph.edges.back().trust = Trust::trusted;
    const OptimizeResult2d settled = solve(graph);
    EXPECT_EQ(settled.status, Status::ok);
    EXPECT_EQ(settled.rejected.front(), 119);
  }
}

TEST(Robust, IsSureWhenOneExplanationHasFarMoreSupport) {
  PoseGraph2d graph = straight_drive(120);
  add_claim(graph, 98.5, 0, 1);
  add_claim(graph, 101.5, 1, 12);
  const OptimizeResult2d result = solve(graph);
  EXPECT_EQ(result.status, Status::ok);
  EXPECT_THAT(result.rejected, ElementsAre(119));
  EXPECT_THAT(result.disputed, IsEmpty());
}

TEST(Robust, JoinsSessionsThroughFalseClosures) {
  auto [graph, truth] = simulate_graph_2d({.poses = 1500, .seed = 4});
  std::erase_if(graph.edges,
                [](const Edge2d& edge) { return edge.to == edge.from + 1 && edge.to % 500 == 0; });
  const OptimizeResult2d clean = solve(graph, OptimizeMethod::least_squares);
  ASSERT_THAT(clean.warnings, IsEmpty());
  add_outliers(graph, truth, {.rate = 0.6});
  std::ranges::reverse(graph.edges);  // The first closure between two sessions is then a false one.
  EXPECT_LT(ate(solve(graph), clean.vertices), 0.02);
}

TEST(Robust, IsUnsureOfSessionsJoinedByTwoClosuresThatDisagree) {
  PoseGraph2d graph = straight_drive(120);
  graph.edges.erase(graph.edges.begin() + 59);
  add_claim(graph, 100, 0, 1);
  add_claim(graph, 107, 15, 1);
  EXPECT_EQ(solve(graph).status, Status::ambiguous);
}

TEST(WarmStart, FollowsAGrowingGraphToTheColdAnswer) {
  auto [whole, truth] = simulate_graph_2d({.poses = 1200, .seed = 6});
  add_outliers(whole, truth, {.rate = 0.4});
  whole.vertices.clear();
  Context context;
  OptimizeResult2d robust;
  OptimizeResult2d plain;
  for (const PoseId poses : {300, 310, 700, 1200}) {
    PoseGraph2d graph = whole;
    std::erase_if(graph.edges, [&](const Edge2d& edge) { return edge.to >= poses; });
    robust = reoptimize(context, graph, robust);
    const OptimizeResult2d cold = optimize(context, graph);
    EXPECT_EQ(robust.rejected, cold.rejected) << poses;
    EXPECT_LT(largest_difference(robust.vertices, cold.vertices), 0.01) << poses;
    plain = reoptimize(context, solved_graph(graph, cold), plain, with_method(OptimizeMethod::least_squares));
    EXPECT_LT(largest_difference(plain.vertices, cold.vertices), 0.01) << poses;
  }
}

TEST(WarmStart, NewEvidenceOverturnsAnEarlierDecision) {
  PoseGraph2d graph = straight_drive(120);
  add_claim(graph, 98.5, 0, 1);
  Context context;
  const OptimizeResult2d early = optimize(context, graph);
  ASSERT_THAT(early.rejected, IsEmpty());
  add_claim(graph, 101.5, 1, 12);
  EXPECT_THAT(reoptimize(context, graph, early).rejected, ElementsAre(119));
}

TEST(WarmStart, TakesNoAlternativeAsWeighedThatWasNot) {
  PoseGraph2d graph = straight_drive(120);
  add_claim(graph, 101.5, 0, 6);
  PoseGraph2d with_junk = graph;
  for (PoseId k = 0; k < 6; ++k)
    with_junk.edges.push_back({k, 30 + 9 * k, {-50, 40, 2}, diagonal(1e4, 1e4, 1e4)});
  add_claim(graph, 98.5, 1, 6);
  Context context;

  // As many edges are gone as were rejected, and rivals have taken their places.
  const OptimizeResult2d other_edges = optimize(context, with_junk);
  ASSERT_EQ(other_edges.status, Status::ok);
  ASSERT_EQ(other_edges.rejected.size(), 6);
  EXPECT_EQ(reoptimize(context, graph, other_edges).status, Status::ambiguous);

  const OptimizeResult2d other_method = optimize(context, graph, with_method(OptimizeMethod::degnc_laf));
  ASSERT_EQ(other_method.status, Status::ok);
  EXPECT_EQ(reoptimize(context, graph, other_method).status, Status::ambiguous);
}

TEST(WarmStart, NeedsFewerStepsThanAColdStart) {
  const PoseGraph2d graph = simulate_graph_2d({.poses = 1000, .rotation_noise = 0.01}).graph;
  Context context;
  OptimizeOptions options = with_method(OptimizeMethod::least_squares);
  const OptimizeResult2d previous = optimize(context, graph, options);
  options.max_iterations = 1;
  EXPECT_EQ(optimize(context, graph, options).status, Status::not_converged);
  EXPECT_EQ(reoptimize(context, graph, previous, options).status, Status::ok);
}

}  // namespace
}  // namespace surefoot::test
