#include "runtime/call.hpp"
#include "support/failure_sweep.hpp"
#include "support/gnc_problems.hpp"
#include "support/graphs.hpp"
#include "support/spatial_graphs.hpp"

namespace surefoot::test {
namespace {

using testing::HasSubstr;

class DeviceFailure : public FailureSweep {
 protected:
  static void sweep_route(const GncSchedule& route) {
    const GncScene scene = gnc_scene(8, 2, 3, 1, 1);
    const GncResult expected = reference_solution(scene.problem);
    sweep([&](Context& context) {
      Call call(context, {});
      const GncSolution solution = call.solve_gnc(std::array{&scene.problem}, route).front();
      EXPECT_THAT(solution.values, testing::Pointwise(testing::DoubleNear(1e-3), expected.values));
      Report report;
      call.sign(report);
      return report;
    });
  }
};

TEST_F(DeviceFailure, AtEveryCallOfTheUsualRoute) { sweep_route(gnc_routes(30)[0]); }
TEST_F(DeviceFailure, AtEveryCallOfTheLargeGraphRoute) { sweep_route(gnc_routes(30)[1]); }
TEST_F(DeviceFailure, AtEveryCallOfTheDirectRoute) { sweep_route(gnc_routes(30)[2]); }

TEST_F(DeviceFailure, AtEveryCallOfARobustSolve) {
  SimulatedGraph2d scene = simulate_graph_2d({.poses = 60});
  const std::vector<std::size_t> outliers = add_outliers(scene.graph, scene.truth);
  sweep([&](Context& context) {
    const OptimizeResult2d result = optimize(context, scene.graph);
    EXPECT_EQ(result.rejected, outliers);
    return Report(result);
  });
}

TEST_F(DeviceFailure, AtEveryCallOfASpatialSolve) {
  const SpatialScene scene = helix_scene(22, 0);
  sweep([&](Context& context) {
    const OptimizeResult3d result = optimize(context, scene.graph);
    expect_same_poses(result.vertices, scene.truth, 1e-6);
    return Report(result);
  });
}

TEST_F(DeviceFailure, AProblemLargerThanTheDevice) {
  const GncScene scene = gnc_scene(2000, 3, 800, 100, 1);
  simulator().set_memory_size(64 << 10);
  Context automatic({.gpu_threshold = 0});
  const GncResult result = solve_gnc(automatic, scene.problem);
  EXPECT_EQ(result.rejected, scene.outliers);
  EXPECT_THAT(result.warnings, testing::ElementsAre(HasSubstr("out of memory")));
  Context demanded({.backend = Backend::cuda});
  EXPECT_THAT(error_from([&] { solve_gnc(demanded, scene.problem); }), HasSubstr("out of memory"));
}

TEST_F(DeviceFailure, TheContextUsesTheGpuAgainAfterwards) {
  const GncProblem problem = gnc_scene(20, 1, 8, 3, 1).problem;
  Context context({.gpu_threshold = 0});
  EXPECT_EQ(solve_gnc(context, problem).backend, Backend::cuda);
  simulator().inject_failure(gpusim::Call::launch, 1);
  EXPECT_EQ(solve_gnc(context, problem).backend, Backend::cpu);
  EXPECT_EQ(solve_gnc(context, problem).backend, Backend::cuda);
}

}  // namespace
}  // namespace surefoot::test
