#include <algorithm>
#include <span>

#include "core/random.hpp"
#include "math/se3.hpp"
#include "math/small_matrix.hpp"
#include "math/statistics.hpp"
#include "support/files.hpp"
#include "surefoot/simulate_matches.hpp"
#include "surefoot/trajectory_error.hpp"

namespace surefoot::test {
namespace {

Vec6 motion_gap(const MotionResult& result, const Pose3d& truth) {
  return log_se3(Rigid::of(result.T_previous_current).to(Rigid::of(truth)));
}

struct MotionTrials {
  double median_error = 0;
  int confidently_wrong = 0;
};

MotionTrials run_motion_trials(SimulateMatchesOptions scene, MotionMethod method = MotionMethod::robust) {
  Context context;
  MotionOptions options;
  options.method = method;
  MotionTrials trials;
  std::vector<double> errors;
  // Other seeds than the benchmark's.
  for (scene.seed = 1001; scene.seed <= 1100; ++scene.seed) {
    const SimulatedMatches matches = simulate_matches(scene);
    const MotionResult result = estimate_motion(context, matches.rig, matches.frame, options);
    errors.push_back(motion_gap(result, matches.T_previous_current).norm() /
                     log_se3(Rigid::of(matches.T_previous_current)).norm());
    trials.confidently_wrong += result.status == Status::ok && errors.back() > 0.05 ? 1 : 0;
  }
  trials.median_error = median(errors);
  return trials;
}

StereoMatch match_of_point(const StereoRig& rig, const Vec3& point, const Rigid& T_previous_current,
                           double noise, Random& random) {
  const auto view = [&](const Vec3& p, double offset) {
    return Pixel{rig.camera.cx + rig.camera.fx * (p.x() - offset) / p.z() + random.normal(noise),
                 rig.camera.cy + rig.camera.fy * p.y() / p.z() + random.normal(noise)};
  };
  const Vec3 moved = T_previous_current.inverse() * point;
  return {view(point, 0), view(point, rig.baseline), view(moved, 0), view(moved, rig.baseline)};
}

TEST(StereoMotion, RobustSurvivesBothKindsOfWrongMatch) {
  for (const WrongMatch model : {WrongMatch::shifted_view, WrongMatch::kept_rows}) {
    for (const double rate : {0.1, 0.5, 0.7, 0.9}) {
      const MotionTrials trials = run_motion_trials({.model = model, .rate = rate});
      EXPECT_LE(trials.median_error, rate < 0.9 ? 0.005 : 0.01) << static_cast<int>(model) << " " << rate;
      EXPECT_EQ(trials.confidently_wrong, 0) << static_cast<int>(model) << " " << rate;
    }
  }
}

TEST(StereoMotion, RobustSurvivesALorryWithMostOfTheMatchesWhichRdCrCannotSee) {
  const SimulateMatchesOptions scene{.model = WrongMatch::moving_object, .rate = 0.7};
  const MotionTrials trials = run_motion_trials(scene);
  EXPECT_LE(trials.median_error, 0.01);
  EXPECT_EQ(trials.confidently_wrong, 0);
  EXPECT_GT(run_motion_trials(scene, MotionMethod::rd_cr).median_error, 0.2);
  EXPECT_LT(run_motion_trials({.noise = 0.3, .rate = 0.1}, MotionMethod::rd_cr).median_error, 0.02);
}

TEST(StereoMotion, RdCrFindsMostOfThePapersOutliers) {
  Context context;
  const SimulatedMatches scene = simulate_matches({.rate = 0.3});
  const Decomposition result = decompose(context, scene.rig, {scene.frame}).front();
  std::vector<std::size_t> mistakes;
  std::ranges::set_symmetric_difference(result.outliers, scene.outliers, std::back_inserter(mistakes));
  EXPECT_LT(mistakes.size(), 0.2 * scene.frame.matches.size());
}

TEST(StereoMotion, ExactMatchesGiveTheExactMotionAndStandstillTheIdentity) {
  Context context;
  for (const MotionMethod method : {MotionMethod::robust, MotionMethod::rd_cr}) {
    for (const double speed : {0, 1, 3}) {
      const SimulatedMatches scene =
          simulate_matches({.matches = 300, .noise = 0, .rate = 0, .speed = speed});
      const MotionResult result =
          estimate_motion(context, scene.rig, scene.frame, {.method = method, .progress = {}});
      EXPECT_EQ(result.status, Status::ok) << result.message;
      EXPECT_LT(motion_gap(result, scene.T_previous_current).norm(), 1e-4) << speed;
    }
  }
  const SimulatedMatches still = simulate_matches({.rate = 0.5, .speed = 0});
  EXPECT_LT(motion_gap(estimate_motion(context, still.rig, still.frame), Pose3d::Identity()).norm(), 0.01);
}

TEST(StereoMotion, CovarianceNoiseAndInliersAreHonest) {
  Context context;
  double normalised = 0;
  constexpr int trials = 100;
  for (std::uint64_t seed = 1; seed <= trials; ++seed) {
    const SimulatedMatches scene =
        simulate_matches({.matches = 1000, .noise = 0.7, .speed = 2, .seed = seed});
    const MotionResult result = estimate_motion(context, scene.rig, scene.frame);
    const Vec6 gap = motion_gap(result, scene.T_previous_current);
    normalised += gap.dot(Mat6(inverse_of(result.covariance)) * gap) / (6 * trials);
    EXPECT_NEAR(result.noise, 0.7, 0.1);
    const auto wrong = std::ranges::count_if(
        result.inliers, [&](std::size_t k) { return std::ranges::binary_search(scene.outliers, k); });
    EXPECT_LE(wrong, 6);
    EXPECT_GE(result.inliers.size() - wrong, 690);
  }
  EXPECT_GT(normalised, 0.5);
  EXPECT_LT(normalised, 1.5);
}

TEST(StereoMotion, SaysWhenItCannotKnow) {
  Context context;
  const StereoRig rig{{500, 510, 320, 240}, 0.2};
  const Rigid step = exp_se3((Vec6() << 0.05, 0, 0.3, 0, 0.02, 0).finished());
  for (std::uint64_t seed = 1; seed <= 20; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const auto solve = [&](int count, const std::function<StereoMatch(int)>& make) {
      StereoMatches frame;
      for (int k = 0; k < count; ++k) frame.matches.push_back(make(k));
      return estimate_motion(context, rig, frame);
    };
    const auto anywhere = [&](double near, double far) -> Vec3 {
      return random.uniform(near, far) * Vec3{random.uniform(-0.6, 0.6), random.uniform(-0.4, 0.4), 1};
    };
    const auto seen = [&](const Vec3& point, const Rigid& motion) {
      return match_of_point(rig, point, motion, 0.3, random);
    };
    EXPECT_EQ(solve(20, [&](int) { return seen(anywhere(3, 10), step); }).status, Status::ok);
    EXPECT_EQ(solve(5, [&](int) { return seen(anywhere(3, 10), step); }).status, Status::failed);
    EXPECT_EQ(
        solve(300, [&](int k) { return seen(anywhere(3, 10), k % 2 == 0 ? step : step.inverse()); }).status,
        Status::ambiguous);
    EXPECT_EQ(
        solve(300, [&](int k) { return seen(anywhere(3, 10), k % 4 != 0 ? step : step.inverse()); }).status,
        Status::ok);
    EXPECT_EQ(
        solve(300, [&](int) { return seen(Vec3(0, 0, 6) + random.uniform(-2, 2) * Vec3(1, 0.3, 0.5), step); })
            .status,
        Status::degenerate);
    EXPECT_NE(solve(300, [&](int) { return seen({1, 1, 5}, step); }).status, Status::ok);
    const MotionResult far = solve(300, [&](int) { return seen(anywhere(1e4, 1e5), step); });
    EXPECT_EQ(far.status, Status::degenerate);
    EXPECT_GT(far.covariance(2, 2), 100);
    EXPECT_LT(motion_gap(far, step.isometry()).tail<3>().norm(), 1e-3);
    for (const int count : {30, 1000}) {
      const auto unrelated = [&](int) {
        const StereoMatch a = seen(anywhere(3, 10), step);
        const StereoMatch b = seen(anywhere(3, 10), step);
        return StereoMatch{a.previous_left, a.previous_right, b.left, b.right};
      };
      EXPECT_EQ(solve(count, unrelated).status, Status::failed);
    }
  }
}

TEST(StereoMotion, WrongDisparitiesAndStuckMatchesDoNotShortenTheMotion) {
  Context context;
  const StereoRig rig{{250, 250, 640, 480}, 0.06};
  const Rigid step{Mat3::Identity(), {0, 0, 0.1}};
  for (std::uint64_t seed = 1; seed <= 30; ++seed) {
    Random random(seed);
    StereoMatches frame;
    for (int k = 0; k < 400; ++k) {
      const Vec3 point =
          random.uniform(1, 10) * Vec3{random.uniform(-2.5, 2.5), random.uniform(-1.9, 1.9), 1};
      StereoMatch& match = frame.matches.emplace_back(match_of_point(rig, point, step, 0.5, random));
      for (Pixel* view : {&match.previous_right, &match.right}) view->x -= k % 2 * random.uniform(0, 60);
    }
    EXPECT_NEAR(estimate_motion(context, rig, frame).T_previous_current(2, 3), 0.1, 0.01) << seed;

    SimulatedMatches scene = simulate_matches({.matches = 400, .rate = 0, .seed = seed});
    for (StereoMatch& m : std::span(scene.frame.matches).first(100)) m = {m.left, m.right, m.left, m.right};
    EXPECT_NEAR(estimate_motion(context, scene.rig, scene.frame).T_previous_current(2, 3),
                scene.T_previous_current(2, 3), 0.1)
        << seed;
  }
}

TEST(StereoMotion, BadInputIsCountedOrNamed) {
  Context context;
  SimulatedMatches scene = simulate_matches({.matches = 100, .rate = 0});
  scene.frame.matches[0].left.x = NAN;
  scene.frame.matches[7].right.y = 1e300;
  const MotionResult result = estimate_motion(context, scene.rig, scene.frame);
  EXPECT_THAT(result.warnings, testing::ElementsAre(testing::HasSubstr("Left out 2 of 100")));
  EXPECT_THAT(result.inliers, testing::AllOf(testing::Contains(99), testing::Not(testing::Contains(7))));
  EXPECT_THAT(decompose(context, scene.rig, {scene.frame})[0].outliers, testing::IsSupersetOf({0, 7}));
  MotionOptions options;
  options.progress = [](const Progress&) { return false; };
  EXPECT_EQ(estimate_motion(context, scene.rig, scene.frame, options).status, Status::cancelled);
  EXPECT_THAT(error_from([&] { estimate_motion(context, {scene.rig.camera, -1}, scene.frame); }),
              testing::HasSubstr("baseline"));
  for (StereoMatch& m : scene.frame.matches) m = {m.previous_right, m.previous_left, m.right, m.left};
  EXPECT_THAT(error_from([&] { estimate_motion(context, scene.rig, scene.frame); }),
              testing::HasSubstr("swapped"));
}

TEST(OdometryError, IsWorkedByHand) {
  const auto at = [](double z) { return Pose3d(Eigen::Translation3d(0, 0, z)); };
  const OdometryError error =
      odometry_error({at(5), at(6.1), at(6.1), at(8.5)}, {at(0), at(1), at(1), at(3)});
  EXPECT_NEAR(error.motion, (0.1 + 0.2) / 2, 1e-12);
  EXPECT_NEAR(error.drift, 0.5 / 3, 1e-12);
}

}  // namespace
}  // namespace surefoot::test
