// Landmarks, lever arms, directions and GNSS in the batch solver.

#include "core/random.hpp"
#include "factors/graph_cost.hpp"
#include "graph/measurements.hpp"
#include "support/graphs.hpp"
#include "support/spatial_graphs.hpp"

namespace surefoot::test {
namespace {

using testing::HasSubstr;

template <class G>
void expect_numeric_jacobian(const Measurement<G>& measurement) {
  Random random(3);
  const auto random_pose = [&] {
    return G::retract({}, G::Vector::NullaryExpr([&] { return random.normal(0.7); }));
  };
  const Poses<G> poses{{}, random_pose(), random_pose()};
  Edge<G> edge = measurement.edge;
  edge.from = 1;
  edge.to = 2;
  const Linearized<G> linear(edge, poses);
  for (const int node : {1, 2}) {
    const typename G::Matrix expected =
        node == 2 ? linear.jacobian : typename G::Matrix(-linear.jacobian * linear.adjoint);
    for (int axis = 0; axis < G::dof; ++axis) {
      Poses<G> moved = poses;
      moved[node] = G::retract(poses[node], 1e-7 * G::Vector::Unit(axis));
      EXPECT_LT(((edge_residual(edge, moved) - linear.residual) / 1e-7 - expected.col(axis)).norm(), 1e-4);
    }
  }
}

TEST(FactorKinds, JacobiansMatchNumericOnes) {
  const Pose2d planar{0.3, -0.2, 0.4};
  const Pose3d spatial = pose_of({0.3, -0.2, 0.5}, {10, -20, 30});
  expect_numeric_jacobian<Se2>({Prior2d{0, {1, 2, 0.3}, Mat3::Identity(), Trust::automatic, planar}, 0});
  Prior3d prior{0, pose_of({1, 2, 3}, {5, 10, -30}), Matrix6d::Identity(), Trust::automatic, spatial};
  expect_numeric_jacobian<Se3>({prior, 0});
  prior.direction = Vec3(0.2, 0.1, 1);
  expect_numeric_jacobian<Se3>({prior, 0});
  for (const auto model : {SightingModel::position, SightingModel::bearing_range}) {
    expect_numeric_jacobian<Se2>(
        {Sighting2d{0, 0, Vector2d(0.4, 2), Matrix2d::Identity(), model, planar}, 0});
    expect_numeric_jacobian<Se3>({Sighting3d{0, 0, Vec3(0.4, 0.2, 2), Mat3::Identity(), model, spatial}, 0});
  }
}

TEST(GnssFixes, PlaceAMapOnTheEarthThroughALeverArm) {
  auto [graph, truth] = helix_scene(100, 0);
  const Geodetic site{47.4, 8.5, 450};
  const Vec3 lever(0.5, -0.3, 1.2);
  for (const Vertex3d& vertex : truth)
    add_gnss_fix(graph, vertex.id,
                 to_geodetic(site, vertex.T_world_pose * lever + Vec3(vertex.id == 60 ? 20 : 0, 0, 0)),
                 1e-4 * Mat3::Identity(), lever);
  Context context;
  const OptimizeResult3d result = optimize(context, graph);
  EXPECT_THAT(result.rejected_priors, testing::ElementsAre(60));
  const Vec3 found = to_local(
      site, to_geodetic(result.origin.value_or(Geodetic()), result.vertices[80].T_world_pose.translation()));
  EXPECT_LT((found - truth[80].T_world_pose.translation()).norm(), 1e-3);
}

TEST(GnssFixes, ASecondOfArcAtTheEquatorHasItsPublishedLength) {
  const Vec3 position = to_local({0, 0, 0}, {1.0 / 3600, 1.0 / 3600, 2});
  EXPECT_LT((position - Vec3(30.922, 30.715, 2)).norm(), 1e-3);
  EXPECT_THAT(error_from([] { to_local({91, 0, 0}, {}); }), HasSubstr("latitude"));
}

TEST(Gravity, LevelsAMapAtAnyHeading) {
  auto [graph, truth] = helix_scene(100, 0);
  const auto down = [](const Vertex3d& vertex) { return Vec3(-vertex.T_world_pose.linear().row(2)); };
  for (const Vertex3d& vertex : truth)
    graph.add(direction_prior(vertex.id, vertex.id == 30 ? Vec3(down(vertex).unitOrthogonal()) : down(vertex),
                              {0, 0, -9.8}, 0.01));
  Context context;
  const OptimizeResult3d result = optimize(context, graph);
  EXPECT_EQ(result.status, Status::ok) << result.message;
  EXPECT_THAT(result.rejected_priors, testing::ElementsAre(30));
  for (const PoseId id : {0, 30, 99}) EXPECT_LT((down(result.vertices[id]) - down(truth[id])).norm(), 1e-4);
}

TEST(SensorEdges, CostWhatTheyCostBetweenTheSensors) {
  const Pose3d from = pose_of({0.3, 0, 1}, {0, 20, 90});
  const Pose3d to = pose_of({-1, 0.5, 0}, {40, 0, 0});
  const Edge3d measured{0, 1, pose_of({2, 1, 0}, {0, 0, 30}), Vec6(1, 2, 3, 4, 5, 6).asDiagonal()};
  const Pose3d relative = pose_of({1, 2, 0.5}, {10, 5, 100});
  const auto cost = [](const Edge3d& edge, const Pose3d& pose) {
    return Se3::quadratic(edge.information, log_se3(Rigid::of(edge.T_from_to).to(Rigid::of(pose))));
  };
  EXPECT_NEAR(cost(between_poses(measured, from, to), relative),
              cost(measured, from.inverse() * relative * to), 1e-9);
}

TEST(RosCovariance, IsAlongTheParentsAxes) {
  // Facing along y, an uncertainty along and about the parent's x is one along and about the pose's own y.
  const Mat3 rotation = pose_of({0, 0, 0}, {0, 0, 90}).linear();
  const Matrix6d ros = Vec6(4, 1, 1, 9, 1, 1).asDiagonal();
  EXPECT_TRUE(from_ros_covariance(ros, rotation).isApprox(Matrix6d(Vec6(1, 4, 1, 1, 9, 1).asDiagonal())));
  EXPECT_TRUE(to_ros_covariance(from_ros_covariance(ros, rotation), rotation).isApprox(ros));
}

TEST(Landmarks, AreMappedIn3dDespiteWrongAssociations) {
  auto [graph, truth] = helix_scene(120, 0.001);
  Random random(1);
  std::vector<Vec3> points(12);
  for (Vec3& point : points) point = Vec3::NullaryExpr([&] { return random.uniform(-20, 20); });
  std::vector<std::size_t> wrong;
  for (const Vertex3d& vertex : truth) {
    for (PoseId id = vertex.id % 3; id < points.size(); id += 3) {
      const Vec3 seen =
          vertex.T_world_pose.inverse() * points[id] + Vec3::NullaryExpr([&] { return random.normal(0.01); });
      if (graph.sightings.size() % 13 == 12) wrong.push_back(graph.sightings.size());
      graph.sightings.push_back(
          {vertex.id, graph.sightings.size() % 13 == 12 ? (id + 1) % 12 : id, seen, 1e4 * Mat3::Identity()});
    }
  }
  graph.vertices = {truth.front()};
  Context context;
  const OptimizeResult3d result = optimize(context, graph);
  EXPECT_EQ(result.status, Status::ok) << result.message;
  EXPECT_EQ(result.rejected_sightings, wrong);
  for (const Landmark3d& landmark : result.landmarks)
    EXPECT_LT((landmark.position - points[landmark.id]).norm(), 0.05);
  EXPECT_GT(marginal_covariances(context, graph, result, {60})[0].trace(), 0);
}

TEST(Landmarks, ThatAreFixedPlaceThePoses) {
  PoseGraph2d graph;
  graph.landmarks = {{1, Vector2d(10, 0), true}, {2, Vector2d(10, 5), true}};
  graph.sightings = {{0, 1, Vector2d(-1, -3)}, {0, 2, Vector2d(4, -3)}};
  const OptimizeResult2d result = solve(graph);
  EXPECT_EQ(result.status, Status::ok) << result.message;
  EXPECT_LT(largest_difference(result.vertices, {{0, {7, 1, std::numbers::pi / 2}}}), 1e-5);
  graph.sightings.pop_back();
  EXPECT_EQ(solve(graph).status, Status::degenerate);
}

TEST(Landmarks, OfThePublicGraphsReachG2osCostAndSurviveWrongAssociations) {
  SKIP_WITHOUT_DATA();
  for (const auto& [name, cost] : {std::pair{"dlr.g2o", 56860.35}, {"victoria_park.txt", 6184.12}}) {
    PoseGraph2d graph = read_pose_graph_2d(data_folder() / "real-graphs" / name);
    graph.vertices.clear();
    graph.landmarks.clear();
    const OptimizeResult2d clean = solve(graph, OptimizeMethod::least_squares);
    EXPECT_NEAR(clean.chi2 / cost, 1, 0.002);
    Random random(1);
    for (Sighting2d& sighting : graph.sightings) {
      if (random.uniform() < 0.1)
        sighting.landmark = clean.landmarks[random.below(clean.landmarks.size())].id;
    }
    const OptimizeResult2d result = solve(graph);
    EXPECT_EQ(result.status, Status::ok) << result.message;
    EXPECT_LT(ate(result, clean.vertices), 0.2) << name;
    EXPECT_TRUE(result.certificate.has_value());  // Release 0.1 gave one for these files.
  }
}

}  // namespace
}  // namespace surefoot::test
