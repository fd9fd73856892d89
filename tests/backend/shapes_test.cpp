#include "diagnostics/check_shapes.hpp"
#include "runtime/call.hpp"
#include "support/backends.hpp"
#include "support/failure_sweep.hpp"

namespace surefoot::test {
namespace {

Report on_hot_paths(Context& context, const std::function<void(const BackendPaths&)>& work) {
  Call call(context, {});
  call.run([&] { call.dispatch(0, work); });
  Report report;
  call.sign(report);
  return report;
}

Report expect_shapes_match(Context& context, int points) {
  return on_hot_paths(context, [&](const BackendPaths& backend) {
    EXPECT_LT(check_shapes(backend, Runtime::reference_paths(), points), shape_tolerance) << points;
  });
}

class ShapeBackend : public BackendTest {};

TEST_P(ShapeBackend, MatchesTheReferenceAtWarpAndBlockBoundaries) {
  for (const int points : {0, 1, 2, 3, 15, 17, 63, 64, 66, 257, 514}) {
    shuffle_threads(points + 1);
    expect_shapes_match(context(), points);
  }
}

TEST_P(ShapeBackend, FindsTheTwoNearestOfKnownVectors) {
  const std::vector<float> queries{0, 0, 0, 5, 5, 4};
  const std::vector<float> candidates{5, 5, 5, 0, 2, 0, 1, 0, 0};
  std::vector<TwoNearest> found;
  on_hot_paths(context(), [&](const BackendPaths& backend) {
    found = backend.shape->nearest({queries, candidates, 3});
  });
  ASSERT_EQ(found.size(), 2);
  EXPECT_EQ(std::tuple(found[0].index, found[0].nearest, found[0].second), std::tuple(2, 1.0F, 4.0F));
  EXPECT_EQ(std::tuple(found[1].index, found[1].nearest, found[1].second), std::tuple(0, 1.0F, 50.0F));
}

INSTANTIATE_TEST_SUITE_P(Backends, ShapeBackend, testing::Values(Backend::cpu, Backend::cuda), backend_name);

class DeviceShapes : public FailureSweep {};

TEST_F(DeviceShapes, AFailureAtEveryCall) {
  sweep([](Context& context) { return expect_shapes_match(context, 12); });
}

}  // namespace
}  // namespace surefoot::test
