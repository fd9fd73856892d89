// Graphs as people bring them: each form has one right answer.

#include "core/random.hpp"
#include "support/graphs.hpp"

namespace surefoot::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

PoseGraph2d small_town() {
  PoseGraph2d graph = simulate_graph_2d({.poses = 200, .seed = 3}).graph;
  graph.vertices.clear();
  return graph;
}

class InputForms : public testing::TestWithParam<OptimizeMethod> {
 protected:
  static OptimizeResult2d run(const PoseGraph2d& graph) { return solve(graph, GetParam()); }
};
INSTANTIATE_TEST_SUITE_P(Methods, InputForms, testing::ValuesIn(all_methods));

TEST_P(InputForms, OrderDirectionAndWholeTurnsDoNotMatter) {
  PoseGraph2d graph = small_town();
  const OptimizeResult2d plain = run(graph);
  Random random(1);
  for (std::size_t k = 0; k < graph.edges.size(); ++k) {
    Edge2d& edge = graph.edges[k];
    // Exactly equivalent only where the two poses coincide, as for these closures.
    if (edge.to > edge.from + 1 && k % 2 == 0)
      edge = {edge.to, edge.from, inverse(edge.T_from_to), edge.information};
    edge.T_from_to.theta += 2 * M_PI * (random.below(7) - 3);
    std::swap(edge, graph.edges[random.below(k + 1)]);
  }
  EXPECT_LT(largest_difference(run(graph).vertices, plain.vertices), 5e-3);
}

TEST_P(InputForms, IdsAreKeptExactly) {
  PoseGraph2d graph = small_town();
  const OptimizeResult2d plain = run(graph);
  const auto symbol = [](PoseId id) { return (PoseId{0xF8} << 56U) + 7 * id + 3; };
  for (Edge2d& edge : graph.edges)
    edge = {symbol(edge.from), symbol(edge.to), edge.T_from_to, edge.information};
  const OptimizeResult2d result = run(graph);
  EXPECT_EQ(largest_difference(result.vertices, plain.vertices), 0);
  EXPECT_EQ(result.vertices.back().id, symbol(199));
}

TEST_P(InputForms, DisconnectedPartsAreAnchoredAndNamed) {
  const PoseGraph2d graph{
      {{10, {5, 5, M_PI / 2}}, {20, {1, 2, 3}}}, {{0, 1, {1, 0, 0}}, {10, 11, {2, 0, 0}}}, {}, {}};
  const OptimizeResult2d result = run(graph);
  EXPECT_EQ(result.status, Status::ok);
  EXPECT_THAT(result.warnings,
              ElementsAre(HasSubstr("3 disconnected parts, which begin at poses 0, 10, 20")));
  EXPECT_LT(largest_difference(
                result.vertices,
                {{0, {}}, {1, {1, 0, 0}}, {10, {5, 5, M_PI / 2}}, {11, {5, 7, M_PI / 2}}, {20, {1, 2, 3}}}),
            1e-9);
}

TEST_P(InputForms, FixedPosesStayExactlyAndStretchWhatIsBetween) {
  const PoseGraph2d graph{{{1, {500000.1, 4e6, 0}, true}, {3, {500002.3, 4e6, 0}, true}},
                          {{0, 1, {1, 0, 0}}, {1, 2, {1, 0, 0}}, {2, 3, {1, 0, 0}}},
                          {},
                          {}};
  const OptimizeResult2d result = run(graph);
  EXPECT_EQ(result.vertices[3].T_world_pose.x, 500002.3);
  EXPECT_TRUE(result.vertices[3].fixed);
  EXPECT_NEAR(result.vertices[2].T_world_pose.x, 500001.2, 1e-5);
  EXPECT_NEAR(result.vertices[0].T_world_pose.x, 499999.1, 1e-5);
  EXPECT_NEAR(result.chi2, 0.02, 1e-5);
}

TEST_P(InputForms, PriorsPlaceTheMapAndShareTheError) {
  const PoseGraph2d graph{{}, {{0, 1, {1, 0, 0}}}, {{0, {3, 10, M_PI / 2}}, {1, {3, 11.3, M_PI / 2}}}, {}};
  const OptimizeResult2d result = run(graph);
  EXPECT_LT(largest_difference(result.vertices, {{0, {3, 10.1, M_PI / 2}}, {1, {3, 11.2, M_PI / 2}}}), 1e-6);
  EXPECT_NEAR(result.chi2, 0.03, 1e-9);
}

TEST_P(InputForms, IndefiniteInformationIsProjectedAndCounted) {
  PoseGraph2d graph = small_town();
  graph.edges.push_back({0, 2, {2, 0, 0}, diagonal(100, -5, 100)});
  graph.edges.push_back({0, 3, {3, 0, 0}, diagonal(100, 100, -1)});
  const OptimizeResult2d result = run(graph);
  EXPECT_THAT(result.warnings, testing::Contains(HasSubstr("2 edges was indefinite")));
  graph.edges[graph.edges.size() - 2].information(1, 1) = 0;
  graph.edges.back().information(2, 2) = 0;
  EXPECT_LT(largest_difference(result.vertices, run(graph).vertices), 1e-6);
}

/// The methods that end on the full information.
class LikelihoodForms : public InputForms {};
INSTANTIATE_TEST_SUITE_P(Methods, LikelihoodForms,
                         testing::Values(OptimizeMethod::robust, OptimizeMethod::least_squares));

TEST_P(LikelihoodForms, RepeatingEveryEdgeDoublesTheCostAndMovesNothing) {
  PoseGraph2d graph = small_town();
  const OptimizeResult2d plain = run(graph);
  const std::vector<Edge2d> once = graph.edges;
  graph.edges.insert(graph.edges.end(), once.begin(), once.end());
  const OptimizeResult2d result = run(graph);
  EXPECT_NEAR(result.chi2 / plain.chi2, 2, 1e-6);
  EXPECT_LT(largest_difference(result.vertices, plain.vertices), 1e-3);
}

TEST_P(LikelihoodForms, ASingularMatrixMeasuresOnlyItsDirections) {
  // The closure is nonsense in y and theta, and says nothing about them.
  const PoseGraph2d graph{
      {}, {{0, 1, {1, 0, 0}}, {1, 2, {1, 0, 0}}, {0, 2, {2.3, 50, 0}, diagonal(1, 0, 0)}}, {}, {}};
  const OptimizeResult2d result = run(graph);
  EXPECT_EQ(result.status, Status::ok);
  EXPECT_LT(largest_difference(result.vertices, {{0, {}}, {1, {1.1, 0, 0}}, {2, {2.2, 0, 0}}}), 1e-4);
}

TEST_P(LikelihoodForms, FreeDirectionsKeepTheirInitialValueAndAreNamed) {
  const PoseGraph2d graph{{{0, {}}, {2, {9, 4, 0.3}}, {4, {7, 7, 0.7}}},
                          {{0, 1, {1, 0, 0}},
                           {1, 2, {1, 0, 0}, diagonal(1, 0, 1)},
                           {2, 3, {1, 0, 0}},
                           {0, 4, {5, 6, 0}, diagonal(1, 1, 0)}},
                          {},
                          {}};
  const OptimizeResult2d result = run(graph);
  EXPECT_EQ(result.status, Status::degenerate);
  EXPECT_THAT(result.unconstrained, ElementsAre(2, 3, 4));
  EXPECT_THAT(result.message, HasSubstr("poses 2, 3, 4"));
  EXPECT_LT(largest_difference(result.vertices,
                               {{0, {}}, {1, {1, 0, 0}}, {2, {2, 4, 0}}, {3, {3, 4, 0}}, {4, {5, 6, 0.7}}}),
            5e-3);
  EXPECT_LT(result.chi2, 1e-12);
}

TEST_P(LikelihoodForms, TheEndOfALongChainIsNotMistakenForFree) {
  PoseGraph2d graph{{}, {{0, 2, {2, 0, 0}, diagonal(1, 0, 0)}}, {}, {}};
  for (PoseId id = 0; id < 20000; ++id) graph.edges.push_back({id, id + 1, {1, 0, 0}});
  EXPECT_EQ(run(graph).status, Status::ok);
}

TEST_P(LikelihoodForms, PositionOnlyPriorsTurnTheMapToFaceThem) {
  auto [graph, truth] = simulate_graph_2d({.poses = 400, .seed = 3});
  for (Vertex2d& vertex : truth) vertex.T_world_pose = Pose2d{6e5, 5e6, 3} * vertex.T_world_pose;
  for (PoseId id = 0; id < 400; id += 25) {
    graph.priors.push_back({id, {truth[id].T_world_pose.x, truth[id].T_world_pose.y, 0}, diagonal(4, 4, 0)});
  }
  const std::vector<std::size_t> outliers =
      add_outliers(graph, truth, {.rate = GetParam() == OptimizeMethod::robust ? 0.4 : 0});
  const OptimizeResult2d result = run(graph);
  EXPECT_EQ(result.status, Status::ok);
  EXPECT_EQ(result.rejected, outliers);
  EXPECT_LT(largest_difference(result.vertices, truth), 0.5);
}

TEST(InvalidGraphs, AreRefusedWithTheCause) {
  const auto error = [](const PoseGraph2d& graph) { return error_from([&] { solve(graph); }); };
  Eigen::Matrix3d half = Eigen::Matrix3d::Identity();
  half(0, 1) = 0.5;
  EXPECT_THAT(error({}), HasSubstr("empty"));
  EXPECT_THAT(error({{}, {{0, 1, {0, INFINITY, 0}}}, {}, {}}), HasSubstr("edge 0: the measurement"));
  EXPECT_THAT(error({{}, {{0, 1, {}, diagonal(1, NAN, 1)}}, {}, {}}), HasSubstr("not finite"));
  EXPECT_THAT(error({{}, {{0, 1, {}, half}}, {}, {}}), HasSubstr("not symmetric"));
  EXPECT_THAT(error({{{1, {}}, {1, {}}}, {}, {}, {}}), HasSubstr("vertex 1 is given twice"));
  EXPECT_THAT(error({{}, {}, {{0, {NAN, 0, 0}}}, {}}), HasSubstr("prior 0"));
}

TEST(InvalidGraphs, SizesPastTheLimitsAreRefused) {
  constexpr int too_many = 20'000'001;
  PoseGraph2d graph;
  graph.vertices.resize(too_many);
  std::ranges::for_each(graph.vertices, [id = PoseId{0}](Vertex2d& vertex) mutable { vertex.id = id++; });
  EXPECT_THAT(error_from([&] { solve(graph); }), HasSubstr("more than 20000000 poses"));
  EXPECT_THAT(error_from([&] { simulate_graph_2d({.poses = too_many}); }), HasSubstr("20000000"));

  SimulatedGraph2d scene = simulate_graph_2d({.poses = 50});
  scene.graph.edges.resize(600'000, {0, 9, {}});
  EXPECT_THAT(error_from([&] { add_outliers(scene.graph, scene.truth, {.rate = 0.99}); }),
              HasSubstr("more than 50000000 edges"));
}

}  // namespace
}  // namespace surefoot::test
