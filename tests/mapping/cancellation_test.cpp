#include <gmock/gmock.h>

#include <algorithm>
#include <set>
#include <stdexcept>

#include "support/clouds.hpp"

namespace surefoot::test {
namespace {

/// The start of a route, in submaps short enough that closures and graph solves happen within a few scans.
struct ShortRoute {
  ShortRoute() : route(simulate_route({.route = Route::corridors})) {
    route.mapper.submap_scans = 2;
    for (std::size_t k = 0; k < 9; ++k) scans.push_back(route.scan(k));
  }

  ScanResult add(Mapper& mapper, std::size_t k, bool with_odometry) const {
    return with_odometry ? mapper.add(scans[k], route.odometry[k]) : mapper.add(scans[k]);
  }

  SimulatedRoute route;
  std::vector<PointCloud> scans;
};

void expect_identical_maps(const MapResult& a, const MapResult& b) {
  EXPECT_EQ(a.status, b.status);
  EXPECT_EQ(a.message, b.message);
  EXPECT_EQ(a.warnings, b.warnings);
  EXPECT_TRUE(a.cloud.points == b.cloud.points);
  EXPECT_TRUE(std::ranges::equal(a.trajectory, b.trajectory,
                                 [](const Pose3d& x, const Pose3d& y) { return x.matrix() == y.matrix(); }));
  EXPECT_TRUE(std::ranges::equal(a.graph.edges, b.graph.edges, [](const Edge3d& x, const Edge3d& y) {
    return x.from == y.from && x.to == y.to && x.information == y.information;
  }));
  EXPECT_EQ(a.graph.vertices.size(), b.graph.vertices.size());
  EXPECT_EQ(a.graph.priors.size(), b.graph.priors.size());
}

/// Stops a call at its first report of progress, then at the next different one, and so on until it finishes.
class Interrupter {
 public:
  explicit Interrupter(bool throws) : throws_(throws) {}

  bool operator()(const Progress& progress) {
    if (!seen_.emplace(progress.stage, progress.fraction).second) return true;
    stages.emplace(progress.stage);
    stopped_ = true;
    if (throws_) throw std::domain_error("stop");
    return false;
  }

  template <class Attempt>
  auto until_finished(Attempt attempt) {
    seen_.clear();
    while (true) {
      stopped_ = false;
      try {
        auto result = attempt();
        if (!stopped_) return result;
        EXPECT_FALSE(throws_);
        EXPECT_EQ(result.status, Status::cancelled);
      } catch (const std::domain_error&) {
        EXPECT_TRUE(throws_);
      }
    }
  }

  std::set<std::string> stages;

 private:
  bool throws_;
  bool stopped_ = false;
  std::set<std::pair<std::string, double>> seen_;
};

void expect_retries_change_nothing(const ShortRoute& input, bool with_odometry, bool throws) {
  Context context;
  Interrupter interrupter(throws);
  MapperOptions options = input.route.mapper;
  Mapper plain(context, options);
  options.progress = std::ref(interrupter);
  Mapper interrupted(context, options);
  for (std::size_t k = 0; k < input.scans.size(); ++k) {
    const ScanResult result =
        interrupter.until_finished([&] { return input.add(interrupted, k, with_odometry); });
    EXPECT_EQ(result.T_world_sensor.matrix(), input.add(plain, k, with_odometry).T_world_sensor.matrix())
        << k;
  }
  expect_identical_maps(interrupter.until_finished([&] { return interrupted.map(); }), plain.map());
  EXPECT_THAT(interrupter.stages, testing::IsSupersetOf({"aligning", "testing edges", "done"}));
}

TEST(MapperCancellation, ARetryGivesTheSameBits) {
  const ShortRoute corridors;
  expect_retries_change_nothing(corridors, true, false);
  expect_retries_change_nothing(corridors, false, false);
}

TEST(MapperCancellation, ARetryAfterTheCallbackThrowsGivesTheSameBits) {
  ShortRoute input;
  // So that there are priors to undo too.
  input.route.mapper.drift_free_zpr = true;
  expect_retries_change_nothing(input, true, true);
}

TEST(MapperCancellation, ACallThatIsNotRetriedLeavesNoTrace) {
  const ShortRoute input;
  Context context;
  bool cancel = false;
  MapperOptions options = input.route.mapper;
  Mapper plain(context, options);
  options.progress = [&](const Progress& progress) { return !cancel || progress.fraction < 1; };
  Mapper interrupted(context, options);
  for (std::size_t k = 0; k < input.scans.size(); ++k) {
    cancel = true;
    // A cancelled first scan must not fix the voxel size, or whether scans have odometry.
    EXPECT_EQ(input.add(interrupted, input.scans.size() - 1, k > 0).status, Status::cancelled);
    const MapResult map = interrupted.map();
    EXPECT_EQ(map.status, Status::cancelled);
    EXPECT_TRUE(map.trajectory.empty() && map.cloud.points.empty());
    cancel = false;
    input.add(interrupted, k, true);
    input.add(plain, k, true);
  }
  expect_identical_maps(interrupted.map(), plain.map());
}

TEST(MapperProgress, RisesFromZeroToOneInEachCall) {
  const ShortRoute input;
  Context context;
  std::vector<double> fractions;
  MapperOptions options = input.route.mapper;
  options.progress = [&](const Progress& progress) {
    fractions.push_back(progress.fraction);
    return true;
  };
  options.registration.progress = [](const Progress& /*progress*/) { return false; };
  Mapper mapper(context, options);
  for (std::size_t k = 0; k <= input.scans.size(); ++k) {
    fractions.clear();
    EXPECT_TRUE(k < input.scans.size() ? input.add(mapper, k, false).usable() : mapper.map().usable());
    ASSERT_GE(fractions.size(), k == 0 ? 2 : 4);
    EXPECT_EQ(fractions.front(), 0);
    EXPECT_EQ(fractions.back(), 1);
    EXPECT_TRUE(std::ranges::is_sorted(fractions)) << k;
  }
}

TEST(MapperReport, CoversTheTimeAndBackendOfAllCalls) {
  const SimulatedScans scans = simulate_scans({.points = 1500});
  Context context({.backend = Backend::reference});
  Mapper mapper(context);
  const ScanResult first = mapper.add(scans.target, Pose3d::Identity());
  EXPECT_THAT(first.warnings, testing::IsEmpty());
  const MapResult map = mapper.map();
  EXPECT_GT(map.seconds, first.seconds);
  // The second map() has no work for the backend.
  const MapResult again = mapper.map();
  EXPECT_GT(again.seconds, map.seconds);
  EXPECT_EQ(again.backend, Backend::reference);
  EXPECT_THAT(again.warnings, testing::IsEmpty());
}

}  // namespace
}  // namespace surefoot::test
