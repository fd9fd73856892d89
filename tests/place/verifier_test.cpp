#include "math/small_matrix.hpp"
#include "sim/textured_scenes.hpp"
#include "support/backends.hpp"
#include "support/clouds.hpp"
#include "support/files.hpp"
#include "surefoot/optimize.hpp"

namespace surefoot::test {
namespace {

using testing::HasSubstr;

LoopResult verify_all(Context& context, const Places& places, const LoopOptions& options = {}) {
  LoopVerifier verifier(context, places.rig, options);
  LoopResult result;
  for (const Place& place : places.places) result = verifier.add(place.reference(), place.source());
  return result;
}

Vec6 closure_error(const LoopResult& result, const Pose3d& truth) {
  return log_se3(Rigid::of(truth).to(Rigid::of(result.T_reference_source)));
}

void expect_right(const LoopResult& result, const Pose3d& truth) {
  ASSERT_EQ(result.verdict, Verdict::accepted) << result.message;
  const Vec6 error = closure_error(result, truth);
  EXPECT_LT(error.head<3>().norm(), 0.04);
  EXPECT_LT(error.tail<3>().norm(), 0.004);
  EXPECT_LT(error.dot(Mat6(inverse_of(result.covariance)) * error), 22.5);
}

TEST(LoopVerifier, NeedsNoGuessInAnyScene) {
  Context context;
  for (const TexturedScene scene : {TexturedScene::hall, TexturedScene::street, TexturedScene::corridor}) {
    for (const double drift : {0.1, 10.0}) {
      SCOPED_TRACE(static_cast<int>(scene) * 100 + drift);
      const SimulatedPlaces passes = simulate_places({scene, 1, 5 * drift, drift, drift < 1 ? 11U : 12U});
      expect_right(verify_all(context, passes), passes.truth[0]);
    }
  }
}

TEST(LoopVerifier, FusesUntilItIsCertainAndGivesAFactor) {
  Context context;
  const SimulatedPlaces passes = simulate_places({.scene = TexturedScene::corridor, .places = 3});
  LoopOptions options;
  options.min_places = 2;
  LoopVerifier verifier(context, passes.rig, options);
  const auto add = [&](int k) {
    return verifier.add(passes.places[k].reference(), passes.places[k].source());
  };
  const LoopResult first = add(0);
  EXPECT_EQ(first.verdict, Verdict::undecided);
  EXPECT_THAT(error_from([&] { loop_factor(0, 1, first); }), HasSubstr("2 are required"));
  EXPECT_FALSE(add(1).finished);
  const LoopResult third = add(2);
  EXPECT_TRUE(third.finished);
  expect_right(third, passes.truth[0]);
  EXPECT_LT(third.covariance.trace(), first.covariance.trace());
  EXPECT_EQ(verifier.add(Keyframe(), Keyframe()).places.at(3).reason, "It was not needed.");

  PoseGraph3d graph;
  graph.add(loop_factor(4, 9, third));
  EXPECT_TRUE((Mat6(graph.edges[0].information) * third.covariance).isIdentity(1e-6));
  const OptimizeResult3d solved = optimize(context, graph);
  expect_pose_near(solved.vertices[0].T_world_pose.inverse() * solved.vertices[1].T_world_pose,
                   third.T_reference_source, 1e-6, 1e-4);
}

TEST(LoopVerifier, RejectsAPlaceOfTheSameShapeThatLooksDifferent) {
  Context context;
  const SimulatedPlaces one = simulate_places({.scene = TexturedScene::hall, .places = 1}, {1});
  const SimulatedPlaces twin = simulate_places({.scene = TexturedScene::hall, .places = 1}, {2});
  const LoopResult result =
      LoopVerifier(context, one.rig).add(one.places[0].reference(), twin.places[0].source());
  EXPECT_EQ(result.verdict, Verdict::rejected);
  EXPECT_THAT(result.message, HasSubstr("images differ"));
  EXPECT_FALSE(result.usable());
}

TEST(LoopVerifier, CannotDecideInACorridorThatRepeats) {
  Context context;
  const LoopResult result =
      verify_all(context, simulate_places({.scene = TexturedScene::corridor, .places = 1}, {1, 2.5}));
  EXPECT_EQ(result.verdict, Verdict::undecided);
  EXPECT_THAT(result.message, HasSubstr("repeats"));
}

TEST(LoopVerifier, RecoversFromAFirstPlaceThatFitsOnItsOwn) {
  Context context;
  const SimulatedPlaces passes = simulate_places({.places = 3});
  // The same sight, 20 m from where the other places say that it is.
  Keyframe alias = passes.places[0].source();
  const Pose3d jump(Eigen::Translation3d(20, 0, 0));
  alias.state.T_world_sensor = alias.state.T_world_sensor * jump;
  LoopVerifier verifier(context, passes.rig);
  EXPECT_EQ(verifier.add(passes.places[0].reference(), alias).verdict, Verdict::accepted);
  EXPECT_THAT(verifier.add(passes.places[1].reference(), passes.places[1].source()).message,
              HasSubstr("contradict"));
  const LoopResult result = verifier.add(passes.places[2].reference(), passes.places[2].source());
  expect_right(result, passes.truth[0] * jump);
  EXPECT_EQ(result.places[0].verdict, Verdict::rejected);
}

TEST(LoopVerifier, TheSamePlaceTwiceCountsOnce) {
  Context context;
  const SimulatedPlaces passes = simulate_places({.places = 2});
  LoopOptions options;
  options.min_places = 2;
  LoopVerifier verifier(context, passes.rig, options);
  for (const int k : {0, 0, 1})
    EXPECT_EQ(verifier.add(passes.places[k].reference(), passes.places[k].source()).usable(), k == 1);
}

TEST(LoopVerifier, SaysWhenAPlaceHasNothingToGoOn) {
  Context context;
  const SimulatedPlaces passes = simulate_places({.places = 1});
  const Keyframe reference = passes.places[0].reference();
  Keyframe source = passes.places[0].source();
  std::ranges::fill(source.image.bytes, 0);
  Keyframe dark = reference;
  dark.image = source.image;
  for (const Keyframe* other : {&reference, &std::as_const(dark)}) {
    const LoopResult black = LoopVerifier(context, passes.rig).add(*other, source);
    EXPECT_EQ(black.verdict, Verdict::undecided) << black.message;
    EXPECT_LT(closure_error(black, passes.truth[0]).norm(), 0.04);
  }
  for (const Eigen::Vector3d& only : {Eigen::Vector3d(NAN, 0, 0), Eigen::Vector3d(1, 2, 3)}) {
    source.cloud.points.assign(1000, only);
    EXPECT_THAT(LoopVerifier(context, passes.rig).add(reference, source).message,
                HasSubstr("too few points"));
  }
  EXPECT_THAT(error_from([&] { LoopVerifier(context, passes.rig).add(reference, Keyframe()); }),
              HasSubstr("source image has no pixels"));
  EXPECT_THAT(error_from([&] { LoopVerifier(context, {}); }), HasSubstr("CameraRig::camera"));
}

TEST(LoopVerifier, IsUnchangedByACancellationAndByThreads) {
  const SimulatedPlaces passes = simulate_places({.scene = TexturedScene::corridor, .places = 1});
  const Keyframe reference = passes.places[0].reference();
  const Keyframe source = passes.places[0].source();
  Context two({.threads = 2});
  bool go_on = false;
  LoopOptions options;
  options.progress = [&](const Progress& progress) { return go_on || progress.fraction < 1; };
  LoopVerifier verifier(two, passes.rig, options);
  EXPECT_EQ(verifier.add(reference, source).status, Status::cancelled);
  go_on = true;
  const LoopResult result = verifier.add(reference, source);
  Context one({.threads = 1});
  const LoopResult alone = LoopVerifier(one, passes.rig).add(reference, source);
  EXPECT_EQ(result.places.size(), 1);
  EXPECT_EQ(result.T_reference_source.matrix(), alone.T_reference_source.matrix());
  EXPECT_EQ(result.covariance, alone.covariance);
}

TEST(LoopVerifier, AllowsForAnImageThatIsTakenLater) {
  Context context;
  const SimulatedPlaces passes =
      simulate_places({.scene = TexturedScene::corridor, .places = 2, .rotation_offset = 0});
  Keyframe source = passes.places[0].source();
  const Keyframe later = passes.places[1].source();
  source.image = later.image;
  source.state = Trajectory({0, 1}, {source.state.T_world_sensor, later.state.T_world_sensor}).at(0);
  source.state.image_delay = 1;
  expect_right(LoopVerifier(context, passes.rig).add(passes.places[0].reference(), source), passes.truth[0]);
}

TEST(PublishedLoopMethods, AlignFromAnEasyGuessAndOnlyImagesHoldTheCorridor) {
  Context context;
  const SimulatedPlaces passes = simulate_places({TexturedScene::corridor, 1, 0.3, 0.02, 3});
  const Keyframe reference = passes.places[0].reference();
  const Keyframe source = passes.places[0].source();
  for (const LoopMethod method : {LoopMethod::surfel_icp, LoopMethod::visual_icp, LoopMethod::photogeo_seq,
                                  LoopMethod::photogeo_seq_plus}) {
    LoopOptions options;
    options.method = method;
    const LoopResult result = LoopVerifier(context, passes.rig, options).add(reference, source);
    const Vec6 error = closure_error(result, passes.truth[0]);
    EXPECT_EQ(error.head<3>().norm() < 0.05, method != LoopMethod::surfel_icp) << error.transpose();
    EXPECT_LT(error.tail<3>().norm(), 0.004);
    EXPECT_EQ(result.usable(), method >= LoopMethod::photogeo_seq) << result.message;
    EXPECT_EQ(result.places[0].patches_found > 0, method == LoopMethod::photogeo_seq_plus);
  }
}

class LoopBackend : public BackendTest {};

TEST_P(LoopBackend, AgreesWithTheCpu) {
  const SimulatedPlaces passes = simulate_places({TexturedScene::hall, 1, 0.1, 0.01, 2});
  LoopOptions options;
  options.voxel_size = 0.3;
  Context cpu({.backend = Backend::cpu});
  const LoopResult result = verify_all(context(), passes, options);
  EXPECT_EQ(result.backend, GetParam());
  expect_right(result, passes.truth[0]);
  expect_pose_near(result.T_reference_source, verify_all(cpu, passes, options).T_reference_source, 2e-3,
                   0.02);
}

INSTANTIATE_TEST_SUITE_P(Backends, LoopBackend, testing::Values(Backend::reference, Backend::cuda),
                         backend_name);

}  // namespace
}  // namespace surefoot::test
