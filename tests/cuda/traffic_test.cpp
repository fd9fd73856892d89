#include "support/gnc_problems.hpp"
#include "support/graphs.hpp"
#include "support/simulated_gpu.hpp"

namespace surefoot::test {
namespace {

class DeviceTraffic : public SimulatedGpuTest {
 protected:
  static gpusim::Counters count(const std::function<void()>& action) {
    simulator().reset_counters();
    action();
    return simulator().counters();
  }

  static std::vector<GncProblem> small_problems(int count) {
    std::vector<GncProblem> batch;
    batch.reserve(count);
    for (int k = 0; k < count; ++k) batch.push_back(gnc_scene(20 + k, 1 + k % 3, 8, 3, k).problem);
    return batch;
  }
};

TEST_F(DeviceTraffic, ABatchOfAnySizeIsOneUploadOneLaunchAndOneDownload) {
  Context context({.backend = Backend::cuda});
  for (const int size : {1, 8, 64}) {
    const gpusim::Counters used = count([&] { solve_gnc(context, small_problems(size)); });
    EXPECT_EQ(used.copies_to_device, 1);
    EXPECT_EQ(used.launches, 1);
    EXPECT_EQ(used.copies_to_host, 1);
    EXPECT_EQ(used.synchronisations, 1);
  }
}

TEST_F(DeviceTraffic, ARepeatedCallAllocatesNothingOnAnyRoute) {
  Context context({.backend = Backend::cuda});
  for (const GncSchedule& route : gnc_routes(3)) {
    const auto call = [&] { solve_by_route(context, small_problems(4), route); };
    call();
    EXPECT_EQ(count(call).allocations, 0);
  }
}

TEST_F(DeviceTraffic, EachRouteUsesItsOwnLibrary) {
  Context context({.backend = Backend::cuda});
  std::vector<std::pair<bool, bool>> libraries;
  for (const GncSchedule& route : gnc_routes(3)) {
    const gpusim::Counters used = count([&] { solve_by_route(context, small_problems(1), route); });
    libraries.emplace_back(used.cusparse_calls > 0, used.cusolver_calls > 0);
  }
  using testing::Pair;
  EXPECT_THAT(libraries, testing::ElementsAre(Pair(false, false), Pair(true, false), Pair(false, true)));
}

TEST_F(DeviceTraffic, AGraphTooLargeForABlockGoesToCusparseByItself) {
  Context context({.backend = Backend::cuda});
  GncProblem chain = gnc_scene(8300, 1, 0, 0, 1).problem;
  for (GncEdge& edge : chain.edges) edge.trusted = false;
  const gpusim::Counters used =
      count([&] { expect_same_solution(solve_gnc(context, chain), reference_solution(chain)); });
  EXPECT_GT(used.cusparse_calls, 0);
}

TEST_F(DeviceTraffic, RobustSharesItsLaunchesAmongAllGraphs) {
  auto [graph, truth] = simulate_graph_2d({.poses = 150});
  add_outliers(graph, truth);
  Context context({.backend = Backend::cuda});
  const gpusim::Counters one = count([&] { optimize(context, graph); });
  const gpusim::Counters many = count([&] { optimize(context, std::vector(8, graph)); });
  EXPECT_GT(one.launches, 0);
  EXPECT_EQ(many.launches, one.launches);
  EXPECT_EQ(many.synchronisations, one.synchronisations);
}

TEST_F(DeviceTraffic, ABatchLargerThanTheDeviceIsSplit) {
  const std::vector<GncProblem> batch = small_problems(24);
  std::vector<GncResult> whole;
  {
    Context context({.backend = Backend::cuda});
    whole = solve_gnc(context, batch);
  }
  simulator().set_memory_size(64 << 10);
  Context context({.backend = Backend::cuda});
  std::vector<GncResult> split;
  EXPECT_GT(count([&] { split = solve_gnc(context, batch); }).launches, 2);
  for (std::size_t k = 0; k < batch.size(); ++k) EXPECT_EQ(split[k].values, whole[k].values);
}

TEST_F(DeviceTraffic, GraphsThatDoNotFitTogetherAreSolvedInParts) {
  std::vector<PoseGraph2d> graphs(12);
  for (std::size_t k = 0; k < graphs.size(); ++k)
    graphs[k] = simulate_graph_2d({.poses = 60, .seed = k}).graph;
  std::vector<OptimizeResult2d> results;
  const auto solve_all = [&] {
    Context context({.backend = Backend::cuda});
    results = optimize(context, graphs, with_method(OptimizeMethod::least_squares));
  };
  constexpr int self_test = 1;
  EXPECT_EQ(count(solve_all).launches, self_test + 1);
  const std::vector<OptimizeResult2d> whole = results;
  simulator().set_memory_size(256 << 10);
  EXPECT_GT(count(solve_all).launches, self_test + 1);
  for (std::size_t k = 0; k < graphs.size(); ++k)
    EXPECT_EQ(largest_difference(results[k].vertices, whole[k].vertices), 0);
}

TEST_F(DeviceTraffic, AGraphTooDenseForOneBlockStaysOnTheCpuAndSaysSo) {
  PoseGraph2d graph;
  for (PoseId to = 1; to < 300; ++to) {
    for (PoseId from = 0; from < to; ++from)
      graph.edges.push_back({from, to, {static_cast<double>(to - from), 0, 0}});
  }
  Context context({.gpu_threshold = 0});
  const OptimizeOptions options = with_method(OptimizeMethod::least_squares);
  ASSERT_EQ(optimize(context, simulate_graph_2d({.poses = 20}).graph, options).backend, Backend::cuda);
  EXPECT_EQ(count([&] { EXPECT_EQ(optimize(context, graph, options).backend, Backend::cpu); }).launches, 0);
}

TEST_F(DeviceTraffic, ACancelledBatchOfGraphsLeavesTheContextUsable) {
  const std::vector graphs(6, simulate_graph_2d({.poses = 60}).graph);
  Context context({.backend = Backend::cuda});
  OptimizeOptions options;
  options.progress = [](const Progress& /*progress*/) { return false; };
  for (const OptimizeResult2d& result : optimize(context, graphs, options))
    EXPECT_EQ(result.status, Status::cancelled);
  EXPECT_EQ(optimize(context, graphs).back().status, Status::ok);
}

}  // namespace
}  // namespace surefoot::test
