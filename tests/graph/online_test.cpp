#include "support/graphs.hpp"
#include "support/spatial_graphs.hpp"

namespace surefoot::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

Edge2d step_to(PoseId id) { return {id - 1, id, {1, 0, 0}, diagonal(100, 100, 1e4)}; }
Edge2d claim_of(PoseId from, double distance) {
  return {from, from + 100, {distance, 0, 0}, diagonal(1e4, 1e4, 1e4)};
}

/// Adds the edges that end at poses in [first, last), with an update for each pose.
template <class Graph>
void feed(const Graph& graph, PoseId first, PoseId last, OnlineGraph<Graph>& online) {
  for (PoseId id = first; id < last; ++id) {
    for (const auto& edge : graph.edges) {
      if (std::max(edge.from, edge.to) == id) online.add(edge);
    }
    EXPECT_TRUE(online.update().usable());
  }
}

class Online : public testing::Test {
 protected:
  void drive_to(PoseId last) {
    for (PoseId id = 1; id <= last; ++id) {
      online.add(step_to(id));
      online.update();
    }
  }

  Context context;
  OnlineGraph2d online{context};
};

TEST_F(Online, FollowsTheBatchSolutionAndItsCovariance) {
  const PoseGraph2d whole = simulate_graph_2d({.poses = 900}).graph;
  for (PoseId last = 300; last <= 900; last += 300) {
    feed(whole, last - 300, last, online);
    const PoseGraph2d graph = online.graph();
    const OptimizeResult2d batch = solve(graph, OptimizeMethod::least_squares);
    EXPECT_LT(largest_difference(graph.vertices, batch.vertices), 0.02);  // The noise of one edge.
    for (const PoseId id : {last / 2, last - 1})
      EXPECT_TRUE(online.covariance(id).isApprox(marginal_covariances(context, graph, batch, {id})[0], 0.05));
  }
}

TEST_F(Online, FollowsTheBatchSolutionIn3d) {
  OnlineGraph3d spatial(context);
  feed(helix_scene(250, 0.01).graph, 0, 250, spatial);
  const PoseGraph3d graph = spatial.graph();
  const OptimizeResult3d batch = optimize(context, graph, with_method(OptimizeMethod::least_squares));
  expect_same_poses(graph.vertices, batch.vertices, 0.01);
  EXPECT_TRUE(spatial.covariance(200).isApprox(marginal_covariances(context, graph, batch, {200})[0], 0.05));
}

TEST_F(Online, RejectsOutliersAsTheyArrive) {
  auto [graph, truth] = simulate_graph_2d({.poses = 900, .seed = 4});
  const OptimizeResult2d clean = solve(graph, OptimizeMethod::least_squares);
  const std::size_t outliers = add_outliers(graph, truth).size();
  feed(graph, 0, 900, online);
  EXPECT_LT(absolute_trajectory_error(online.graph().vertices, clean.vertices).translation, 0.05);
  EXPECT_EQ(online.finish().rejected.size(), outliers);
}

TEST_F(Online, LaterEvidenceOverturnsADecision) {
  drive_to(119);
  const FactorId early = online.add(claim_of(0, 98.5));
  online.update();
  ASSERT_TRUE(online.is_kept(early));
  std::vector<FactorId> rejected;
  for (PoseId id = 1; id <= 16; ++id) {
    online.add(claim_of(id, 101.5));
    std::ranges::copy(online.update().rejected, std::back_inserter(rejected));
  }
  EXPECT_THAT(rejected, Contains(early));
  EXPECT_FALSE(online.is_kept(early));
  EXPECT_NEAR(online.pose(105).x - online.pose(5).x, 101.5, 0.01);
}

TEST_F(Online, RemovingAFactorUndoesIt) {
  drive_to(110);
  const FactorId closure = online.add(claim_of(0, 101));
  online.update();
  EXPECT_NEAR(online.pose(100).x, 101, 1e-3);
  online.remove(closure);
  EXPECT_EQ(online.update().status, Status::ok);
  EXPECT_NEAR(online.pose(100).x, 100, 1e-6);
  EXPECT_THAT(error_from([&] { online.remove(closure); }), HasSubstr("no factor"));

  online.remove(50);
  const OnlineUpdate split = online.update();
  EXPECT_EQ(split.status, Status::degenerate);
  EXPECT_THAT(split.undetermined, ElementsAre(51));
  online.add(step_to(51));
  EXPECT_EQ(online.update().status, Status::ok);
}

TEST_F(Online, ReportsAFreeDirectionUntilItIsMeasured) {
  drive_to(3);
  online.add(Edge2d{3, 4, {1, 0, 0}, diagonal(0, 100, 100)});
  EXPECT_THAT(online.update().undetermined, ElementsAre(4));
  online.add(Edge2d{2, 4, {2.5, 0, 0}, diagonal(100, 100, 100)});
  EXPECT_EQ(online.update().status, Status::ok);
  EXPECT_NEAR(online.pose(4).x, 4.5, 1e-6);
}

TEST_F(Online, TurnsToFaceItsFixesAndRejectsAFalseOne) {
  FactorId false_fix = 0;
  for (PoseId id = 1; id <= 50; ++id) {
    online.add(step_to(id));
    const Vector2d position(5e5 - static_cast<double>(id), id == 40 ? 4e6 + 30 : 4e6);
    const FactorId fix = online.add(position_fix(id, position, Matrix2d::Identity(), Vector2d(0, 0)));
    if (id == 40) false_fix = fix;
    online.update();
  }
  EXPECT_FALSE(online.is_kept(false_fix));
  EXPECT_NEAR(online.pose(50).x, 5e5 - 50, 0.01);
  EXPECT_NEAR(online.pose(50).y, 4e6, 0.01);
}

TEST_F(Online, MapsALandmark) {
  for (PoseId id = 1; id <= 20; ++id) {
    online.add(step_to(id));
    const double ahead = 10 - static_cast<double>(id);
    online.add(Sighting2d{id, 7, Vector2d(std::atan2(3, ahead), std::hypot(3, ahead)),
                          1e3 * Matrix2d::Identity(), SightingModel::bearing_range});
    EXPECT_EQ(online.update().status, Status::ok);
  }
  EXPECT_TRUE(online.landmark(7).isApprox(Vector2d(10, 3), 1e-6));
}

TEST_F(Online, RefusesBadInputAndStaysAsItWas) {
  drive_to(3);
  EXPECT_THAT(error_from([&] { online.add(Edge2d{3, 9, {NAN, 0, 0}}); }), HasSubstr("not finite"));
  EXPECT_THAT(error_from([&] { online.add(Edge2d{9, 9, {}}); }), HasSubstr("to itself"));
  EXPECT_EQ(online.update().status, Status::ok);
  EXPECT_THAT(error_from([&] { (void)online.pose(9); }), HasSubstr("no pose 9"));
  EXPECT_EQ(online.add(step_to(4)), 3);
}

TEST_F(Online, GoesOnAfterSavingAndOpening) {
  auto [graph, truth] = simulate_graph_2d({.poses = 600, .seed = 4});
  add_outliers(graph, truth);
  feed(graph, 0, 400, online);
  online.remove(online.add(step_to(5)));
  const FactorId last = online.add(Sighting2d{3, 1, Vector2d(1, 2)});
  const Scratch scratch;
  online.save(scratch / "graph");
  OnlineGraph2d opened = OnlineGraph2d::open(context, scratch / "graph");
  for (FactorId id = 0; id <= last; ++id) EXPECT_EQ(opened.is_kept(id), online.is_kept(id));
  feed(graph, 400, 600, online);
  feed(graph, 400, 600, opened);
  EXPECT_LT(largest_difference(opened.graph().vertices, online.graph().vertices), 0.02);
  EXPECT_LT((opened.landmark(1) - online.landmark(1)).norm(), 0.01);
}

TEST_F(Online, RefusesADamagedNewerOrOtherFile) {
  drive_to(5);
  const Scratch scratch;
  online.save(scratch / "graph");
  const auto error_after = [&](std::size_t byte, std::size_t size) {
    std::string bytes = contents(scratch / "graph");
    ++bytes[byte];
    return error_from([&] { OnlineGraph2d::open(context, scratch.write("changed", bytes.substr(0, size))); });
  };
  EXPECT_THAT(error_after(0, 1000), HasSubstr("not a saved online graph"));
  EXPECT_THAT(error_after(16, 1000), HasSubstr("format version 2"));
  EXPECT_THAT(error_after(200, 1 << 20), HasSubstr("damaged"));
  EXPECT_THAT(error_after(400, 300), HasSubstr("cut off"));
  EXPECT_THAT(error_from([&] { OnlineGraph3d::open(context, scratch / "graph"); }), HasSubstr("a 2D graph"));
}

TEST(OnlineOnRealGraphs, EndsNearTheBatchCostWithoutFinishing) {
  SKIP_WITHOUT_DATA();
  for (const char* name : {"intel", "kitti_00", "MIT"}) {
    const PoseGraph2d graph = real_graph(name);
    Context context;
    OnlineGraph2d online(context);
    feed(graph, 0, pose_ids(graph).size(), online);
    EXPECT_LT(plain_chi2(graph, online.graph().vertices) / solve(graph, OptimizeMethod::least_squares).chi2,
              1.1)
        << name;
    EXPECT_NEAR(online.finish().chi2 / solve(graph).chi2, 1, 0.005) << name;
  }
}

}  // namespace
}  // namespace surefoot::test
