#include <hwy/targets.h>

#include "cloud/views.hpp"
#include "diagnostics/check_icp.hpp"
#include "runtime/call.hpp"
#include "support/backends.hpp"
#include "support/clouds.hpp"
#include "support/files.hpp"

namespace surefoot::test {
namespace {

/// Between a backend and the reference, from raw points to the sums, with the source shifted by `shift`
/// voxels.
double difference_on(Context& context, const CloudView& target, const CloudView& source, double voxel,
                     double gate, double shift = 0.3) {
  const auto request = [&](const CloudView& cloud) {
    CloudRequest made = checked_request(cloud, "cloud");
    made.grid = {{0.013, 0.007, -0.011}, 1 / voxel};
    return made;
  };
  double difference = NAN;
  Call call(context, {});
  call.run([&] {
    call.dispatch(0, [&](const BackendPaths& backend) {
      difference =
          icp_difference(*backend.icp, *Runtime::reference_paths().icp, request(target), request(source),
                         {{0.96, -0.28, 0, 0.28, 0.96, 0, 0, 0, 1}, {shift, -0.2, 0.1}, 1, gate, 1, 2});
    });
  });
  return difference;
}

class IcpBackend : public BackendTest {};

TEST_P(IcpBackend, MatchesTheReferenceAtWarpAndBlockBoundaries) {
  const SimulatedScans scans = simulate_scans({.points = 600});
  for (const std::size_t size : {0, 1, 2, 15, 16, 17, 31, 32, 33, 255, 256, 257, 511, 513}) {
    shuffle_threads(size + 1);
    const PointView some(scans.source.points[0].data(), size);
    EXPECT_LT(difference_on(context(), scans.target, some, 0.02, 100), icp_tolerance) << size;
    EXPECT_LT(difference_on(context(), some, scans.target, 0.02, 100), icp_tolerance) << size;
  }
}

TEST_P(IcpBackend, MatchesTheReferenceWithNormalsStraysAndBadPoints) {
  SimulatedScans scans =
      simulate_scans({.scene = Scene::corridor, .model = ScanModel::lidar, .points = 3000});
  for (PointCloud* cloud : {&scans.target, &scans.source}) {
    cloud->points.insert(cloud->points.begin() + 100,
                         {{NAN, 0, 0}, {0, 0, 0}, {1e9, 0, 0}, {HUGE_VAL, 1, 1}});
  }
  scans.target.points.emplace_back(-13000, 13000, 5);
  scans.target.normals = scans.target.points;
  for (std::size_t k = 0; k < scans.target.normals.size() / 2; ++k) scans.target.normals[k].setZero();
  EXPECT_LT(difference_on(context(), scans.target, scans.source, 0.1, 6), icp_tolerance);
  // Queries from outside the grid.
  EXPECT_LT(
      difference_on(context(), PointView(scans.source.points[0].data(), 1), scans.source, 0.1, 1e6, 2e5),
      icp_tolerance);
}

TEST_P(IcpBackend, AlignsARealPairAsTheReferenceDoes) {
  SKIP_WITHOUT_DATA();
  const RealPair pair = real_pairs("pair_outdoor").front();
  const PointCloud target = read_point_cloud(pair.target);
  const PointCloud source = read_point_cloud(pair.source);
  RegistrationOptions options;
  options.voxel_size = 0.25;
  Context reference({.backend = Backend::reference});
  const RegistrationResult expected = align(reference, target, source, {}, options);
  const RegistrationResult result = align(context(), target, source, {}, options);
  EXPECT_EQ(result.backend, GetParam());
  EXPECT_EQ(result.warnings, expected.warnings);
  expect_pose_near(result.T_target_source, expected.T_target_source, 1e-4, 1e-3);
  EXPECT_TRUE(result.information.isApprox(expected.information, 1e-2));
}

TEST_P(IcpBackend, ABatchGivesEachPairTheBitsItGetsAlone) {
  std::vector<SimulatedScans> scenes;
  for (const Scene scene : {Scene::room, Scene::corridor, Scene::plane}) {
    scenes.push_back(simulate_scans({.scene = scene, .points = 700 + 300 * static_cast<int>(scenes.size())}));
  }
  std::vector<RegistrationPair> pairs{{CloudView(), scenes[0].source}};
  for (const SimulatedScans& scans : scenes) pairs.push_back({scans.target, scans.source});
  const std::vector<RegistrationResult> results = align(context(), pairs);
  Context single({.backend = GetParam(), .threads = 1});
  for (std::size_t k = 0; k < scenes.size(); ++k) {
    shuffle_threads(k + 2);
    const RegistrationResult alone = align(single, scenes[k].target, scenes[k].source);
    EXPECT_EQ(results[k + 1].free_directions.size(), scenes[k].free_directions.size());
    EXPECT_EQ(results[k + 1].T_target_source.matrix(), alone.T_target_source.matrix());
    EXPECT_EQ(results[k + 1].information, alone.information);
  }
}

INSTANTIATE_TEST_SUITE_P(Backends, IcpBackend, testing::Values(Backend::cpu, Backend::cuda), backend_name);

TEST(IcpVectorTargets, EachMatchesTheReference) {
  const SimulatedScans scans = simulate_scans({.model = ScanModel::lidar, .points = 9001});
  Context context({.backend = Backend::cpu});
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    EXPECT_LT(difference_on(context, scans.target, scans.source, 0.1, 8), icp_tolerance)
        << hwy::TargetName(target);
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace
}  // namespace surefoot::test
