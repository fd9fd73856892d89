// The robust method against false odometry, false priors and wrong information.

#include "core/random.hpp"
#include "support/graphs.hpp"
#include "support/spatial_graphs.hpp"

namespace surefoot::test {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;

TEST(FalseOdometry, IsRejectedOrReported) {
  const auto [clean, truth] = simulate_graph_2d({.poses = 800, .seed = 2});
  const std::vector<Vertex2d> best = solve(clean, OptimizeMethod::least_squares).vertices;
  int found = 0;
  for (std::uint64_t seed = 1; seed <= 10; ++seed) {
    PoseGraph2d graph = clean;
    const Faults faults = add_faults(graph, truth, {.false_odometry = 1, .seed = seed});
    const OptimizeResult2d result = solve(graph);
    EXPECT_TRUE(ate(result, best) < 1 || result.status == Status::ambiguous) << seed;
    found += result.rejected == faults.edges ? 1 : 0;
  }
  EXPECT_GE(found, 7);
}

TEST(FalseOdometry, IsRejectedIn3dUnlessTrusted) {
  auto [graph, truth] = helix_scene(200, 0.01);
  const Faults faults = add_faults(graph, truth, {.false_odometry = 1});
  Context context;
  EXPECT_EQ(optimize(context, graph).rejected, faults.edges);
  graph.edges[faults.edges.front()].trust = Trust::trusted;
  EXPECT_THAT(optimize(context, graph).rejected, testing::Not(testing::Contains(faults.edges.front())));
}

TEST(FalsePriors, AreRejectedAndLeaveTheSolvedGraph) {
  auto [graph, truth] = simulate_graph_2d({.poses = 800});
  const Faults faults = add_faults(graph, truth, {.priors = 40});
  ASSERT_EQ(faults.priors.size(), 4);
  const OptimizeResult2d result = solve(graph);
  EXPECT_EQ(result.status, Status::ok);
  EXPECT_EQ(result.rejected_priors, faults.priors);
  EXPECT_THAT(result.rejected, IsEmpty());
  EXPECT_THAT(result.message, HasSubstr("and 4 of 40 priors"));
  EXPECT_LT(largest_difference(result.vertices, truth), 1);

  const PoseGraph2d solved = solved_graph(graph, result);
  EXPECT_EQ(solved.priors.size(), 36);
  const OptimizeResult2d plain = solve(solved, OptimizeMethod::least_squares);
  EXPECT_NEAR(plain.chi2 / result.chi2, 1, 1e-6);
  Context context;
  EXPECT_TRUE(marginal_covariances(context, graph, result, {400})[0].isApprox(
      marginal_covariances(context, solved, plain, {400})[0], 1e-4));
}

TEST(FalsePriors, StayIfTrusted) {
  auto [graph, truth] = helix_scene(200, 0.01);
  const Faults faults = add_faults(graph, truth, {.priors = 20});
  Context context;
  EXPECT_EQ(optimize(context, graph).rejected_priors, faults.priors);
  for (Prior3d& prior : graph.priors) prior.trust = Trust::trusted;
  EXPECT_THAT(optimize(context, graph).rejected_priors, IsEmpty());
}

TEST(NoiseScale, IsTheFactorOnTheInformation) {
  for (const double factor : {0.01, 1.0, 1e4}) {
    auto [graph, truth] = simulate_graph_2d({.poses = 1500, .seed = 5});
    add_faults(graph, truth, {.information_factor = factor});
    const OptimizeResult2d result = solve(graph);
    EXPECT_THAT(result.rejected, IsEmpty());
    EXPECT_NEAR(result.noise_scale / factor, 1, 0.25);
    EXPECT_EQ(result.warnings.size(), factor > 1 ? 1 : 0);
  }
}

TEST(NoiseScale, IsFoundInAGraphWithFewLoops) {
  auto [graph, truth] = helix_scene(28, 0.01);
  add_faults(graph, truth, {.information_factor = 100});
  Context context;
  EXPECT_THAT(optimize(context, graph).rejected, IsEmpty());
}

TEST(BiasedOdometry, DoesNotCostTheClosures) {
  auto [graph, truth] = simulate_graph_2d({.poses = 1000, .seed = 3});
  add_faults(graph, truth, {.heading_bias = 0.003});
  const OptimizeResult2d best = solve(graph, OptimizeMethod::least_squares);
  add_outliers(graph, truth);
  EXPECT_LT(ate(solve(graph), best.vertices), 0.1);
}

TEST(DerivedEdges, DoNotPassForNoiseFreeData) {
  auto [sparse, truth] = simulate_graph_2d({.poses = 600});
  std::erase_if(sparse.edges,
                [](const Edge2d& edge) { return edge.to != edge.from + 1 && edge.to % 25 != 0; });
  const std::vector<std::size_t> outliers = add_outliers(sparse, truth, {.rate = 0.2});
  PoseGraph2d repeated = sparse;
  PoseGraph2d composed = sparse;
  std::vector<std::size_t> both = outliers;
  for (const std::size_t index : outliers) both.push_back(index + sparse.edges.size());
  Edge2d last;
  for (const Edge2d& edge : sparse.edges) {
    repeated.edges.push_back({edge.to, edge.from, inverse(edge.T_from_to), edge.information});
    if (edge.to != edge.from + 1) continue;
    if (edge.from > 0)
      composed.edges.push_back({last.from, edge.to, last.T_from_to * edge.T_from_to, edge.information / 2});
    last = edge;
  }
  EXPECT_EQ(solve(repeated).rejected, both);
  const OptimizeResult2d result = solve(composed);
  EXPECT_EQ(result.rejected, outliers);
  EXPECT_NEAR(result.chi2, solve(solved_graph(composed, result), OptimizeMethod::least_squares).chi2, 1e-3);
}

TEST(Slips, AreNotToldFromAJumpOfTheFixes) {
  for (const bool fixes_jump : {false, true}) {
    auto [graph, truth] = simulate_graph_2d({.poses = 300});
    std::erase_if(graph.edges, [](const Edge2d& edge) { return edge.to != edge.from + 1; });
    add_faults(graph, truth, {.priors = fixes_jump ? 300 : 30, .false_prior_rate = 0});
    for (Prior2d& prior : graph.priors) prior.T_world_pose.x += fixes_jump && prior.id > 205 ? 15 : 0;
    graph.edges[205].T_from_to.x += fixes_jump ? 0 : 15;
    EXPECT_EQ(solve(graph).status, Status::ambiguous) << fixes_jump;
  }
}

TEST(DenseGraph, IsRefusedWithAdvice) {
  constexpr int poses = 40'000;
  PoseGraph3d graph;
  Random random(1);
  for (int id = 1; id < poses; ++id) {
    graph.edges.push_back({PoseId(id - 1), PoseId(id)});
    graph.edges.push_back({PoseId(random.below(id)), PoseId(id)});
  }
  Context context;
  EXPECT_THAT(error_from([&] { optimize(context, graph, with_method(OptimizeMethod::least_squares)); }),
              HasSubstr("keep a few closures for each pose"));
}

}  // namespace
}  // namespace surefoot::test
