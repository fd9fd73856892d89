#include "support/clouds.hpp"
#include "support/json_lines.hpp"

namespace surefoot::test {
namespace {

MapResult map_route(const SimulatedRoute& route) {
  Context context;
  Mapper mapper(context, route.mapper);
  for (std::size_t k = 0; k < route.truth.size(); ++k) mapper.add(route.scan(k), route.odometry[k]);
  return mapper.map();
}

// Plain ICP slides about a piling as rounding takes it, and now and then lands well. So it is compared by the
// mean of ten seeds.
TEST(Mapping, OnPilingsPartialFactorsBeatOdometryAndFullFactors) {
  double partial = 0;
  double full = 0;
  for (std::uint64_t seed = 1; seed <= 10; ++seed) {
    SimulatedRoute route = simulate_route({.route = Route::pilings, .seed = seed});
    const double error = map_error(route, map_route(route).trajectory);
    EXPECT_LT(error, map_error(route, route.odometry)) << seed;
    partial += error;
    route.mapper.registration.rule = DegeneracyRule::none;
    full += map_error(route, map_route(route).trajectory);
  }
  EXPECT_LT(partial, 0.75 * full);
}

TEST(Mapping, OnThePropellerTheErrorIsUnderHalfOfOdometrys) {
  double odometry = 0;
  double mapped = 0;
  for (const std::uint64_t seed : {1, 2, 3}) {
    const SimulatedRoute route = simulate_route({.route = Route::propeller, .seed = seed});
    odometry += map_error(route, route.odometry);
    mapped += map_error(route, map_route(route).trajectory);
  }
  EXPECT_LT(mapped, odometry / 2);
}

TEST(Mapping, ALoopThroughCorridorsIsClosed) {
  const SimulatedRoute route = simulate_route({.route = Route::corridors});
  const MapResult map = map_route(route);
  EXPECT_TRUE(map.usable()) << map.message;
  EXPECT_GT(map.partial_closures, 0);
  EXPECT_GT(map.loop_closures, map.partial_closures);
  const std::size_t lap = route.truth.size() / 2;
  const auto gap = [&](const std::vector<Pose3d>& poses) {
    return (poses[lap].translation() - poses[0].translation()).norm();
  };
  EXPECT_GT(gap(route.odometry), 0.3);
  EXPECT_LT(gap(map.trajectory), 0.1);
}

TEST(Mapping, AStationarySensorStaysPutInOneSmallSubmap) {
  Context context;
  Mapper mapper(context);
  for (std::uint64_t frame = 0; frame < 300; ++frame) {
    PointCloud scan = simulate_scans({.points = 1500}).target;
    scan.points.erase(scan.points.begin(), scan.points.begin() + static_cast<int>(frame));
    mapper.add(scan);
  }
  const MapResult map = mapper.map();
  EXPECT_EQ(map.graph.vertices.size(), 1);
  EXPECT_LE(map.cloud.points.size(), 1500);
  EXPECT_TRUE(map.trajectory.back().linear().isUnitary(1e-13));
  expect_pose_near(map.trajectory.back(), Pose3d::Identity(), 5e-3, 0.1);
}

TEST(Mapping, WithoutOdometryACorridorIsReported) {
  const SimulatedScans scans = simulate_scans({.scene = Scene::corridor});
  Context context;
  Mapper mapper(context);
  EXPECT_EQ(mapper.map().status, Status::failed);
  mapper.add(scans.target);
  EXPECT_EQ(mapper.add(scans.source).status, Status::degenerate);
  EXPECT_THAT(error_from([&] { mapper.add(scans.source, Pose3d::Identity()); }),
              testing::HasSubstr("every scan"));
  EXPECT_EQ(mapper.map().status, Status::degenerate);
}

TEST(MapCommand, FollowsRealScansWithoutOdometry) {
  SKIP_WITHOUT_DATA();
  const Scratch scratch;
  const ProgramRun run =
      run_program(scratch, "map '" + (data_folder() / "clouds/kitti00").string() + "' -o out --json");
  ASSERT_EQ(run.status, 0) << run.err;
  const std::vector<Pose3d> poses = read_trajectory(scratch / "out/trajectory.txt");
  ASSERT_EQ(poses.size(), 6);
  for (int k = 0; const RealPair& pair : real_pairs("kitti00")) {
    expect_pose_near(poses[k].inverse() * poses[k + 1], pair.reference, 0.03, 0.2);
    ++k;
  }
}

TEST(MapCommand, SkipsAnUnreadableScanAndWritesItsFiles) {
  const SimulatedRoute route = simulate_route({.route = Route::corridors, .laps = 1});
  const Scratch scratch;
  std::filesystem::create_directory(scratch / "scans");
  std::vector<Vertex3d> odometry;
  for (PoseId k = 0; k < 14; ++k) {
    write_point_cloud(scratch / ("scans/scan" + std::to_string(k) + ".pcd"), route.scan(k));
    odometry.push_back({k, route.odometry[k]});
  }
  std::ignore = scratch.write("scans/scan4.pcd", "");
  write_trajectory(scratch / "scans/poses.txt", odometry, TrajectoryFormat::kitti);
  for (const std::string flags : {"", " --odometry scans/poses.txt"}) {
    const ProgramRun run = run_program(scratch, "map scans -o out --plot map.svg --json" + flags);
    ASSERT_EQ(run.status, 0) << run.err;
    EXPECT_THAT(run.err, testing::HasSubstr("scan4.pcd"));
    const nlohmann::json report = json_lines(run).at(0);
    EXPECT_GT(report["submaps"], 1);
    EXPECT_EQ(report["submaps"], read_pose_graph_3d(scratch / "out/graph.g2o").vertices.size());
    EXPECT_EQ(report["points"], read_point_cloud(scratch / "out/map.ply").points.size());
    EXPECT_TRUE(report.contains("loop_closures"));
    const std::vector<Pose3d> poses = read_trajectory(scratch / "out/trajectory.txt");
    expect_pose_near(poses[0].inverse() * poses.at(13), route.truth[0].inverse() * route.truth[13], 0.1, 1);
  }
  EXPECT_EQ(run_program(scratch, "optimize out/graph.g2o --plot graph.svg").status, 0);
  odometry.pop_back();
  write_trajectory(scratch / "short.txt", odometry, TrajectoryFormat::tum);
  EXPECT_THAT(run_program(scratch, "map scans -o out --odometry short.txt").err,
              testing::HasSubstr("13 poses"));
}

}  // namespace
}  // namespace surefoot::test
