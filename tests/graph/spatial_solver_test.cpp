#include "core/random.hpp"
#include "factors/se3_edge.hpp"
#include "support/files.hpp"
#include "support/spatial_graphs.hpp"

namespace surefoot::test {
namespace {

using testing::HasSubstr;

class SpatialGraph : public testing::Test {
 protected:
  Context context;
};

/// J' J by central differences, inverted by Gauss-Jordan elimination. Pose 0 is held.
Eigen::MatrixXd dense_covariance(int unknowns, const std::function<Eigen::VectorXd(int, double)>& whitened) {
  constexpr double h = 1e-6;
  std::vector<Eigen::VectorXd> columns(unknowns);
  for (int k = 0; k < unknowns; ++k) columns[k] = (whitened(k, h) - whitened(k, -h)) / (2 * h);
  Eigen::MatrixXd both = Eigen::MatrixXd::Zero(unknowns, 2 * unknowns);
  for (int a = 0; a < unknowns; ++a) {
    for (int b = 0; b < unknowns; ++b) both(a, b) = columns[a].dot(columns[b]);
    both(a, unknowns + a) = 1;
  }
  for (int k = 0; k < unknowns; ++k) {
    both.row(k) /= double{both(k, k)};
    for (int row = 0; row < unknowns; ++row) {
      if (row != k) both.row(row) -= double{both(row, k)} * both.row(k);
    }
  }
  return both.rightCols(unknowns);
}

TEST_F(SpatialGraph, JacobiansMatchNumericOnes) {
  Random random(1);
  const auto draw = [&] { return exp_se3(Vec6::NullaryExpr([&] { return random.normal(0.6); })); };
  for (const int from : {0, 1}) {
    const Poses<Se3> poses{{}, draw(), draw()};
    const Edge<Se3> edge{.from = from, .to = 2, .measured = draw()};
    const Linearized<Se3> linear(edge, poses);
    for (int node = 2; node >= 2 - from; --node) {
      for (int k = 0; k < 6; ++k) {
        const auto at = [&](double step) {
          Poses<Se3> moved = poses;
          moved[node] = moved[node] * exp_se3(step * Vec6::Unit(k));
          return edge_residual(edge, moved);
        };
        const Mat6 jacobian = node == 2 ? linear.jacobian : Mat6(-linear.jacobian * linear.adjoint);
        EXPECT_LT(((at(1e-6) - at(-1e-6)) / 2e-6 - jacobian.col(k)).norm(), 1e-7);
      }
    }
  }
}

TEST_F(SpatialGraph, MarginalsMatchADenseInverse) {
  const SpatialScene scene = helix_scene(23, 0.01);
  const OptimizeResult3d result = optimize(context, scene.graph);
  const Eigen::MatrixXd expected = dense_covariance(6 * 22, [&](int unknown, double step) {
    Poses<Se3> poses;
    for (const Vertex3d& vertex : result.vertices) poses.push_back(Rigid::of(vertex.T_world_pose));
    poses[1 + unknown / 6] = poses[1 + unknown / 6] * exp_se3(step * Vec6::Unit(unknown % 6));
    Eigen::VectorXd all(6 * scene.graph.edges.size());
    for (int k = 0; const Edge3d& edge : scene.graph.edges) {
      all.segment<6>(6 * k++) = log_se3(Rigid::of(edge.T_from_to).to(poses[edge.from].to(poses[edge.to])))
                                    .cwiseProduct(edge.information.diagonal().cwiseSqrt());
    }
    return all;
  });
  const std::vector<Matrix6d> marginals = marginal_covariances(context, scene.graph, result, {0, 9, 22});
  EXPECT_TRUE(marginals[0].isZero(0));
  EXPECT_TRUE(marginals[1].isApprox(expected.block<6, 6>(48, 48), 1e-5));
  EXPECT_TRUE(marginals[2].isApprox(expected.block<6, 6>(126, 126), 1e-5));
  EXPECT_THAT(error_from([&] { marginal_covariances(context, scene.graph, result, {99}); }),
              HasSubstr("no pose 99"));
}

TEST_F(SpatialGraph, PlanarMarginalsMatchADenseInverse) {
  PoseGraph2d graph;
  const Eigen::Vector3d root(20, 10, 50);
  for (PoseId id = 0; id < 5; ++id)
    graph.edges.push_back({id, (id + 1) % 5, {2, 0.01, 1.25}, root.cwiseAbs2().asDiagonal()});
  const OptimizeResult2d result = optimize(context, graph);
  const Eigen::MatrixXd expected = dense_covariance(12, [&](int unknown, double step) {
    std::vector<Vertex2d> poses = result.vertices;
    const Eigen::Vector3d move = step * Eigen::Vector3d::Unit(unknown % 3);
    poses[1 + unknown / 3].T_world_pose =
        poses[1 + unknown / 3].T_world_pose * Pose2d{move[0], move[1], move[2]};
    Eigen::VectorXd all(15);
    for (const Edge2d& edge : graph.edges) {
      const Pose2d error =
          inverse(edge.T_from_to) * inverse(poses[edge.from].T_world_pose) * poses[edge.to].T_world_pose;
      all.segment<3>(3 * static_cast<int>(edge.from)) =
          root.cwiseProduct(Eigen::Vector3d(error.x, error.y, error.theta));
    }
    return all;
  });
  EXPECT_TRUE(
      marginal_covariances(context, graph, result, {2})[0].isApprox(expected.block<3, 3>(3, 3), 1e-5));
}

TEST_F(SpatialGraph, RobustRejectsEveryKindOfOutlier) {
  for (const OutlierModel model :
       {OutlierModel::random, OutlierModel::uniform, OutlierModel::local, OutlierModel::grouped}) {
    SpatialScene scene = helix_scene(300, 0.01);
    const OptimizeResult3d clean = optimize(context, scene.graph);
    const std::vector<std::size_t> outliers = add_outliers(scene.graph, scene.truth, {model, 0.6});
    const OptimizeResult3d result = optimize(context, scene.graph);
    EXPECT_EQ(result.rejected, outliers) << static_cast<int>(model);
    expect_same_poses(result.vertices, clean.vertices, 2e-3);
  }
}

TEST_F(SpatialGraph, SessionsAreJoinedByTheClosuresThatAgree) {
  SpatialScene scene = helix_scene(100, 0.01);
  scene.graph.edges[49] = {45, 52, pose_of({1, 0, 0}), scene.graph.edges[49].information};
  const OptimizeResult3d result = optimize(context, scene.graph);
  EXPECT_THAT(result.rejected, testing::ElementsAre(49));
}

TEST_F(SpatialGraph, TwoClosuresThatExcludeEachOtherAreReported) {
  PoseGraph3d graph;
  for (PoseId id = 0; id < 100; ++id)
    graph.add(Edge3d{id, id + 1, pose_of({0.01, 0, 0}), 100 * Matrix6d::Identity()});
  for (const double y : {-0.5, 0.5})
    graph.add(Edge3d{0, 100, pose_of({1, y, 0}), 1e4 * Matrix6d::Identity()});
  const OptimizeResult3d result = optimize(context, graph);
  EXPECT_EQ(result.rejected.size(), 1);
  EXPECT_EQ(result.status, Status::ambiguous);
}

TEST_F(SpatialGraph, AGrownGraphABatchAndAnyThreadCountAgree) {
  SpatialScene scene = helix_scene(120, 0.01);
  add_outliers(scene.graph, scene.truth);
  PoseGraph3d early = scene.graph;
  std::erase_if(early.edges, [](const Edge3d& edge) { return std::max(edge.from, edge.to) > 100; });
  const std::vector<OptimizeResult3d> batch =
      optimize(context, std::vector{early, PoseGraph3d(), scene.graph});
  EXPECT_EQ(batch[1].status, Status::invalid_input);
  Context single({.threads = 1});
  expect_same_poses(optimize(single, scene.graph).vertices, batch[2].vertices, 0);
  const OptimizeResult3d grown = reoptimize(context, scene.graph, batch[0]);
  EXPECT_EQ(grown.rejected, batch[2].rejected);
  expect_same_poses(grown.vertices, batch[2].vertices, 1e-3);
}

TEST_F(SpatialGraph, FixedPosesPriorsAndBarePositionsPlaceTheMap) {
  SpatialScene scene = helix_scene(60, 0);
  for (Vertex3d& vertex : scene.truth)
    vertex.T_world_pose = pose_of({5e5, 5e6, 30}, {20, -30, 170}) * vertex.T_world_pose;
  PoseGraph3d fixed = scene.graph;
  fixed.vertices = {{30, scene.truth[30].T_world_pose, true}};
  PoseGraph3d with_prior = scene.graph;
  with_prior.add(Prior3d{7, scene.truth[7].T_world_pose});
  PoseGraph3d with_positions = scene.graph;
  for (const PoseId id : {5, 18, 51}) {
    with_positions.add(Prior3d{id, pose_of(scene.truth[id].T_world_pose.translation()),
                               Vector6d(1, 1, 1, 0, 0, 0).asDiagonal()});
  }
  for (const OptimizeResult3d& result : optimize(context, std::vector{fixed, with_prior, with_positions})) {
    EXPECT_EQ(result.status, Status::ok) << result.message;
    expect_same_poses(result.vertices, scene.truth, 1e-6);
  }
}

TEST_F(SpatialGraph, AnUnconstrainedDirectionKeepsItsInitialValue) {
  PoseGraph3d graph;
  graph.vertices = {{0}, {1, pose_of({7, 0, 0})}};
  graph.add(Edge3d{0, 1, pose_of({1, 2, 3}), Vector6d(0, 1, 1, 1, 1, 1).asDiagonal()});
  const OptimizeResult3d result = optimize(context, graph);
  EXPECT_EQ(result.status, Status::degenerate);
  EXPECT_THAT(result.unconstrained, testing::ElementsAre(1));
  expect_pose_near(result.vertices[1].T_world_pose, pose_of({7, 2, 3}), 1e-4, 1e-3);
}

TEST_F(SpatialGraph, InvalidGraphsAndPlanarMethodsAreRefused) {
  PoseGraph3d graph = helix_scene(3, 0).graph;
  OptimizeOptions options;
  options.method = OptimizeMethod::rpg_opt;
  EXPECT_THAT(error_from([&] { optimize(context, graph, options); }), HasSubstr("planar graphs"));
  graph.edges[1].information(0, 5) = 1e5;
  EXPECT_THAT(error_from([&] { optimize(context, graph); }),
              HasSubstr("edge 1: the information matrix is not symmetric"));
  graph.edges[0].T_from_to(0, 0) = 2;
  EXPECT_THAT(error_from([&] { optimize(context, graph); }),
              HasSubstr("edge 0: the pose is not a rigid motion"));
}

}  // namespace
}  // namespace surefoot::test
