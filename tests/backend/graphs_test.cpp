#include "support/graphs.hpp"
#include "diagnostics/check_graphs.hpp"
#include "runtime/call.hpp"
#include "support/backends.hpp"
#include "support/spatial_graphs.hpp"

namespace surefoot::test {
namespace {

class GraphBackend : public BackendTest {
 protected:
  template <class Graph>
  double difference(const Graph& graph) {
    double result = NAN;
    Call call(context(), {});
    call.run([&] {
      call.dispatch(0, [&](const BackendPaths& backend) {
        result = graph_difference(backend, Runtime::reference_paths(), graph);
      });
    });
    return result;
  }
};

TEST_P(GraphBackend, MatchesTheReferenceAtWarpAndBlockBoundaries) {
  for (const int poses : {2, 3, 31, 32, 33, 255, 257}) {
    SCOPED_TRACE(poses);
    shuffle_threads(poses);
    EXPECT_LT(difference(simulate_graph_2d({.poses = poses}).graph), graph_tolerance);
    if (poses < 256) {
      EXPECT_LT(difference(helix_scene(poses, 0.02).graph), graph_tolerance);
    }
  }
}

TEST_P(GraphBackend, PlanarGraphsWithPriorsFixedPosesAndRepeatedOrPartialEdges) {
  auto [graph, truth] = simulate_graph_2d({.poses = 80});
  graph.vertices[5].fixed = graph.vertices[6].fixed = graph.vertices[30].fixed = true;
  graph.priors.push_back({70, truth[70].T_world_pose, diagonal(50, 20, 0)});
  Eigen::Matrix3d coupled;
  coupled << 900, 200, -300, 200, 400, 100, -300, 100, 2000;
  for (const auto& [from, to] : {std::pair{60, 10}, {10, 60}, {60, 10}, {79, 30}}) {
    graph.edges.push_back({PoseId(from), PoseId(to),
                           inverse(truth[from].T_world_pose) * truth[to].T_world_pose,
                           from == 79 ? diagonal(0, 300, 0) : coupled});
  }
  EXPECT_LT(difference(graph), graph_tolerance);
}

TEST_P(GraphBackend, SpatialGraphsWithPriorsFixedPosesAndRepeatedOrPartialEdges) {
  auto [graph, truth] = helix_scene(45, 0.02);
  graph.vertices = {{7, truth[7].T_world_pose, true}, {8, truth[8].T_world_pose, true}};
  graph.add(Prior3d{40, truth[40].T_world_pose, Vector6d(0, 0, 900, 400, 400, 0).asDiagonal()});
  const Vector6d mixed(3, -20, 8, 40, -15, 25);
  const Matrix6d partial = mixed * mixed.transpose();
  for (const auto& [from, to] : {std::pair{35, 2}, {2, 35}, {35, 2}, {44, 8}}) {
    graph.add(Edge3d{PoseId(from), PoseId(to), truth[from].T_world_pose.inverse() * truth[to].T_world_pose,
                     from == 44 ? partial : Matrix6d(partial + 100 * Matrix6d::Identity())});
  }
  EXPECT_LT(difference(graph), graph_tolerance);
}

TEST_P(GraphBackend, AWeakEdgeThatIsWrongByUpToAHalfTurn) {
  for (const double degrees : {5.0, 15.0, 100.0, 175.0}) {
    auto [graph, truth] = helix_scene(25, 0.002);
    const Pose3d wrong = pose_of({1, -2, 0.5}, {0, degrees, 0});
    graph.add(Edge3d{3, 17, truth[3].T_world_pose.inverse() * truth[17].T_world_pose * wrong});
    EXPECT_LT(difference(graph), graph_tolerance) << degrees;
  }
}

TEST_P(GraphBackend, ARobustBatchEndsAsOnTheReference) {
  std::vector<PoseGraph3d> graphs;
  std::vector<std::vector<std::size_t>> outliers;
  for (const int poses : {50, 41, 64}) {
    auto [graph, truth] = helix_scene(poses, 0.01, poses);
    outliers.push_back(add_outliers(graph, truth, {.rate = 0.15}));
    graphs.push_back(graph);
  }
  graphs.emplace_back();
  Context reference({.backend = Backend::reference});
  const std::vector<OptimizeResult3d> results = optimize(context(), graphs);
  EXPECT_EQ(results.back().status, Status::invalid_input);
  for (std::size_t k = 0; k < outliers.size(); ++k) {
    EXPECT_EQ(results[k].backend, GetParam());
    EXPECT_EQ(results[k].rejected, outliers[k]);
    expect_same_poses(results[k].vertices, optimize(reference, graphs[k]).vertices, 1e-3);
  }
}

INSTANTIATE_TEST_SUITE_P(Backends, GraphBackend, testing::Values(Backend::cpu, Backend::cuda), backend_name);

}  // namespace
}  // namespace surefoot::test
