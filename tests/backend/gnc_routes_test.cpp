#include "runtime/call.hpp"
#include "support/backends.hpp"
#include "support/gnc_problems.hpp"
#include "support/graphs.hpp"

namespace surefoot::test {
namespace {

/// A backend has several linear solvers; the schedule's limits force each of them in turn.
class GncRoutes : public BackendTest {
 protected:
  void expect_reference_solutions(const std::vector<GncProblem>& problems, const GncSchedule& schedule) {
    Context reference({.backend = Backend::reference});
    const std::vector<GncSolution> expected = solve_by_route(reference, problems, schedule);
    shuffle_threads(1);
    const std::vector<GncSolution> solutions = solve_by_route(context(), problems, schedule);
    for (std::size_t k = 0; k < problems.size(); ++k) {
      SCOPED_TRACE(problems[k].nodes);
      EXPECT_TRUE(solutions[k].converged);
      EXPECT_EQ(solutions[k].kept, expected[k].kept);
      EXPECT_THAT(solutions[k].values, testing::Pointwise(testing::DoubleNear(1e-3), expected[k].values));
    }
    for (const std::uint64_t seed : {2, 3}) {
      shuffle_threads(seed);
      const std::vector<GncSolution> again = solve_by_route(context(), problems, schedule);
      for (std::size_t k = 0; k < problems.size(); ++k) EXPECT_EQ(again[k].values, solutions[k].values);
    }
  }
};
INSTANTIATE_TEST_SUITE_P(Backends, GncRoutes, testing::Values(Backend::cpu, Backend::cuda), backend_name);

std::vector<GncProblem> problems_around_boundaries() {
  std::vector<GncProblem> batch{{}};
  for (const int unknowns : {0, 1, 2, 3, 31, 32, 33, 255, 256, 257}) {
    // Suspect repeats of the chain keep it from being contracted, so that the backend sees this very size.
    GncProblem problem =
        gnc_scene(unknowns + 1, 1 + unknowns % 3, unknowns / 8, 1 + unknowns / 16, unknowns).problem;
    for (int edge = 0; edge < unknowns; ++edge) {
      problem.edges.push_back(problem.edges[edge]);
      problem.edges.back().trusted = false;
    }
    batch.push_back(problem);
  }
  return batch;
}

TEST_P(GncRoutes, UsualRouteAroundWarpAndBlockBoundariesInAnyThreadOrder) {
  expect_reference_solutions(problems_around_boundaries(), {.continuation = 3});
}

TEST_P(GncRoutes, LargeGraphRouteAroundWarpAndBlockBoundariesInAnyThreadOrder) {
  expect_reference_solutions(problems_around_boundaries(), {.continuation = 3, .max_block_unknowns = 0});
}

TEST_P(GncRoutes, DirectRouteAroundWarpAndBlockBoundariesInAnyThreadOrder) {
  expect_reference_solutions(problems_around_boundaries(), {.continuation = 3, .max_pcg_iterations = 0});
}

TEST_P(GncRoutes, AFactorisationTakesOverWhereConjugateGradientsStall) {
  const std::vector<GncProblem> problems{gnc_scene(200, 2, 80, 40, 1).problem};
  expect_reference_solutions(problems, {.continuation = 3, .max_pcg_iterations = 5});
  expect_reference_solutions(problems, {.continuation = 3, .max_pcg_iterations = 5, .max_block_unknowns = 0});
}

/// The translations of a real graph with false closures, given the headings of its clean solution.
GncProblem real_translation_problem(const std::string& name) {
  PoseGraph2d graph = real_graph(name);
  const std::vector<Vertex2d> clean = solve(graph, OptimizeMethod::least_squares).vertices;
  add_outliers(graph, clean, {.rate = 0.3, .seed = 3});
  GncProblem problem{static_cast<int>(clean.size()), 2, 9.21, {}};
  for (const Edge2d& edge : graph.edges) {
    const Pose2d step = Pose2d{0, 0, clean.at(edge.from).T_world_pose.theta} * edge.T_from_to;
    problem.edges.push_back({static_cast<int>(edge.from),
                             static_cast<int>(edge.to),
                             {step.x, step.y},
                             edge.information(0, 0),
                             edge.to == edge.from + 1});
  }
  return problem;
}

TEST_P(GncRoutes, EveryRouteOnRealGraphsWithOutliers) {
  SKIP_WITHOUT_DATA();
  const std::vector<GncProblem> problems{real_translation_problem("kitti_05"),
                                         real_translation_problem("intel")};
  Context reference({.backend = Backend::reference});
  const std::vector<GncSolution> expected = solve_by_route(reference, problems, {.continuation = 4});
  for (const GncSchedule& route : gnc_routes(4)) {
    const std::vector<GncSolution> solutions = solve_by_route(context(), problems, route);
    for (std::size_t k = 0; k < problems.size(); ++k) {
      EXPECT_EQ(solutions[k].kept, expected[k].kept);
      EXPECT_THAT(solutions[k].values, testing::Pointwise(testing::DoubleNear(1e-3), expected[k].values));
    }
  }
}

TEST_P(GncRoutes, CheckPasses) {
  const CheckResult result = check_backend(context());
  EXPECT_EQ(result.status, Status::ok) << result.message;
  EXPECT_EQ(result.backend, GetParam());
  EXPECT_GE(result.kernels.size(), 3);
  for (const KernelCheck& kernel : result.kernels)
    EXPECT_LE(kernel.max_error, kernel.tolerance) << kernel.name;
}

}  // namespace
}  // namespace surefoot::test
