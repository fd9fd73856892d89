#include "core/random.hpp"
#include "graph/se_sync/chordal_newton.hpp"
#include "graph/se_sync/dual_bound.hpp"
#include "graph/se_sync/staircase.hpp"
#include "graph/start/linear_poses.hpp"
#include "support/graphs.hpp"

namespace surefoot::test {
namespace {

TEST(SeSync, RefusesALocalMinimumAndClimbsOutOfIt) {
  // A robot turns on the spot by 0.01 in all and claims to be back: the optimum shares that error equally.
  constexpr int count = 12;
  PoseGraph2d ring;
  for (PoseId id = 0; id < count; ++id) ring.edges.push_back({id, (id + 1) % count, {0, 0, 0.01 / count}});
  const double optimum = count * 4 * (1 - std::cos(0.01 / count));
  const Problem<Se2> problem(ring);
  const Subgraph<Se2> graph(problem);

  Poses<Se2> twisted(problem.nodes());
  for (int node = 1; node <= count; ++node) twisted[node] = Rigid2::at(0, 0, two_pi * (node - 1) / count);
  Monitor monitor;
  const Descent<Se2> local = minimize_chordal(graph, monitor, twisted);
  ASSERT_TRUE(local.converged);
  ASSERT_GT(local.cost, 6);

  DataMatrix data(graph);
  const DualBound bound = dual_bound(data, lift(twisted), certificate_gap(graph, twisted, local.cost));
  EXPECT_FALSE(bound.tight);
  EXPECT_LE(bound.value, optimum);

  const SeSyncSolution solution = solve_se_sync(graph, twisted, monitor);
  EXPECT_TRUE(solution.left_start);
  EXPECT_TRUE(solution.certificate.certified);
  EXPECT_NEAR(solution.certificate.chordal_cost / optimum, 1, 1e-5);
}

PoseGraph2d nonsense_graph(Random& random) {
  PoseGraph2d graph;
  for (PoseId from = 0; from < 7; ++from) {
    for (PoseId to = from + 1; to < 7; ++to) {
      graph.edges.push_back({from, to, {random.normal(), random.normal(), random.uniform(-M_PI, M_PI)}});
    }
  }
  return graph;
}

TEST(SeSync, NoLocalSearchBeatsItsBoundOrACertifiedCost) {
  Random random(2);
  Monitor monitor;
  int uncertified = 0;
  constexpr int trials = 30;
  for (int trial = 0; trial < trials; ++trial) {
    const PoseGraph2d nonsense = nonsense_graph(random);
    const OptimizeResult2d result = solve(nonsense, OptimizeMethod::se_sync);
    const Certificate certificate = result.certificate.value_or(Certificate{});
    const Problem<Se2> problem(nonsense);
    const Subgraph<Se2> graph(problem);
    double lowest = HUGE_VAL;
    for (int start = 0; start < 100; ++start) {
      Headings headings(problem.nodes());
      for (int node = 2; node < problem.nodes(); ++node) headings[node] = random.uniform(-M_PI, M_PI);
      Poses<Se2> poses = best_positions(graph, headings);
      lowest = std::min(lowest, minimize_chordal(graph, monitor, poses).cost);
    }
    EXPECT_LE(certificate.lower_bound, lowest);
    EXPECT_GT(certificate.lower_bound, 0.9 * lowest);
    EXPECT_TRUE(!certificate.certified || certificate.chordal_cost <= lowest * (1 + 3e-5));
    EXPECT_THAT(result.message,
                testing::HasSubstr(certificate.certified ? "the choice of edges is not" : "lies between"));
    uncertified += certificate.certified ? 0 : 1;
  }
  EXPECT_GT(uncertified, 0);
  EXPECT_LT(uncertified, trials);
}

TEST(SeSync, RobustReportsTheChordalOptimumOfTheEdgesThatItKept) {
  auto [graph, truth] = simulate_graph_2d({.poses = 500});
  add_outliers(graph, truth);
  const OptimizeResult2d robust = solve(graph);
  const OptimizeResult2d chordal = solve(solved_graph(graph, robust), OptimizeMethod::se_sync);
  EXPECT_NEAR(robust.certificate.value_or(Certificate{}).chordal_cost /
                  chordal.certificate.value_or(Certificate{}).chordal_cost,
              1, 1e-6);

  Context context;
  OptimizeOptions options;
  options.certify = false;
  EXPECT_FALSE(optimize(context, graph, options).certificate);
}

}  // namespace
}  // namespace surefoot::test
