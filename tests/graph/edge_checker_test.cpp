// The first-order tests against what they predict: solving the graph again with and without the edges.

#include "graph/robust/edge_checker.hpp"

#include "graph/robust/odometry_chains.hpp"
#include "graph/start/global_start.hpp"
#include "runtime/call.hpp"
#include "support/graphs.hpp"

namespace surefoot::test {
namespace {

struct Solved {
  Solved(const Problem<Se2>& problem, const std::vector<int>& left_out)
      : graph(problem, mask(problem, left_out)),
        solver(graph),
        poses(global_start(graph, {}, call.monitor())),
        cost((solver.solve(100, call, poses, HUGE_VAL), solver.descent().cost)),
        checker(graph, solver, poses) {}

  static EdgeMask mask(const Problem<Se2>& problem, const std::vector<int>& left_out) {
    EdgeMask kept(problem.edges.size(), 1);
    for (const int edge : left_out) kept[edge] = 0;
    return kept;
  }

  Context context;
  Call call{context, {}};
  Subgraph<Se2> graph;
  Solver<Se2> solver;
  Poses<Se2> poses;
  double cost;
  EdgeChecker<Se2> checker;
};

class EdgeChecks : public testing::Test {
 protected:
  EdgeChecks() {
    for (int edge = 0; edge < problem.graph_edges; ++edge) {
      if (problem.edges[edge].suspect) closures.push_back(edge);
    }
  }

  static PoseGraph2d quiet_graph() {
    PoseGraph2d graph =
        simulate_graph_2d({.poses = 300, .translation_noise = 0.002, .rotation_noise = 0.0005}).graph;
    for (std::size_t k = 0; k < graph.edges.size(); ++k) {
      Edge2d& edge = graph.edges[k];
      edge.information(0, 1) = edge.information(1, 0) = 0.4 * edge.information(0, 0);
      if (k % 3 == 0) edge = {edge.to, edge.from, inverse(edge.T_from_to), edge.information};
    }
    return graph;
  }

  PoseGraph2d graph = quiet_graph();
  Problem<Se2> problem{graph};
  std::vector<int> closures;
};

TEST_F(EdgeChecks, PredictTheChangeInCostFromEitherSide) {
  const Solved all(problem, {});
  for (std::size_t k = 0; k < closures.size(); k += 9) {
    Solved without(problem, {closures[k]});
    const double change = all.cost - without.cost;
    const EdgeCheck kept = all.checker.check_kept(closures[k]);
    const EdgeCheck rejected = without.checker.check_rejected(closures[k], HUGE_VAL);
    EXPECT_NEAR(kept.chi2 / change, 1, 0.02);
    EXPECT_NEAR(rejected.chi2 / change, 1, 0.02);
    EXPECT_NEAR(kept.log_width, rejected.log_width, 0.02);
    EXPECT_LE(without.checker.check_rejected(closures[k], 0).chi2, rejected.chi2);
  }
}

TEST_F(EdgeChecks, TestAClusterOfOneAsAnEdge) {
  Solved all(problem, {});
  for (const int edge : std::span(closures).first(5))
    EXPECT_NEAR(all.checker.check_together({&edge, 1}).chi2 / all.checker.check_kept(edge).chi2, 1, 1e-3);
}

TEST_F(EdgeChecks, OdometryCyclesCostWhatSolvingThemCosts) {
  const OdometryChains chains(problem);
  for (std::size_t k = 0; k < closures.size(); k += 10) {
    std::vector<int> others = closures;
    others.erase(others.begin() + static_cast<std::ptrdiff_t>(k));
    EXPECT_NEAR(chains.cycle(chains.correction(closures[k])).chi2 / Solved(problem, others).cost, 1, 0.03);
  }
}

TEST_F(EdgeChecks, CyclesThroughTwoClosuresAreChiSquare) {
  const PoseGraph2d large = simulate_graph_2d({.poses = 5000}).graph;
  const Problem<Se2> town(large);
  const OdometryChains chains(town);
  std::vector<Correction<Se2>> claims;
  for (int edge = 0; edge < town.graph_edges; ++edge) {
    if (town.edges[edge].suspect) claims.push_back(chains.correction(edge));
  }
  double sum = 0;
  int count = 0;
  for (std::size_t k = 1; k < claims.size(); ++k) {
    if (std::abs(claims[k].low - claims[k - 1].low) > 10 || claims[k].high - claims[k - 1].high > 10)
      continue;
    sum += chains.cycle(claims[k - 1], claims[k]).chi2;
    ++count;
  }
  EXPECT_NEAR(sum / count, 3, 0.3);
}

}  // namespace
}  // namespace surefoot::test
