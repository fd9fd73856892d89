#include <algorithm>

#include "math/se3.hpp"
#include "runtime/call.hpp"
#include "stereo/match_table.hpp"
#include "support/backends.hpp"
#include "support/failure_sweep.hpp"
#include "surefoot/simulate_matches.hpp"

namespace surefoot::test {
namespace {

const StereoRig simulated_rig = simulate_matches({.matches = 0}).rig;

std::vector<StereoMatches> frames_of(std::initializer_list<int> sizes, double rate = 0.3) {
  std::vector<StereoMatches> frames;
  for (const int size : sizes) {
    const std::uint64_t seed = frames.size() + 1;
    frames.push_back(
        simulate_matches(
            {.matches = size, .model = static_cast<WrongMatch>(seed % 3), .rate = rate, .seed = seed})
            .frame);
  }
  return frames;
}

std::size_t disagreements(const std::vector<std::size_t>& a, const std::vector<std::size_t>& b) {
  std::vector<std::size_t> either;
  std::ranges::set_symmetric_difference(a, b, std::back_inserter(either));
  return either.size();
}

class StereoBackend : public BackendTest {
 protected:
  Context reference{{.backend = Backend::reference}};
};

TEST_P(StereoBackend, DecomposesAsTheReferenceDoesAtWarpAndBlockBoundaries) {
  const std::vector<StereoMatches> frames = frames_of({31, 32, 33, 255, 257, 1000});
  DecomposeOptions low_rank;
  low_rank.rank = 4;
  low_rank.apg_iterations = 0;
  low_rank.iterations = 5;
  for (const DecomposeOptions& options : {DecomposeOptions{}, low_rank}) {
    shuffle_threads(options.rank);
    const std::vector<Decomposition> results = decompose(context(), simulated_rig, frames, options);
    const std::vector<Decomposition> expected = decompose(reference, simulated_rig, frames, options);
    for (std::size_t k = 0; k < frames.size(); ++k) {
      EXPECT_EQ(results[k].backend, GetParam());
      EXPECT_LE(disagreements(results[k].outliers, expected[k].outliers), frames[k].matches.size() / 200)
          << k;
      for (std::size_t at = 0; at < 8 * frames[k].matches.size(); ++at)
        ASSERT_NEAR(results[k].sparse[at / 8][at % 8], expected[k].sparse[at / 8][at % 8], 1e-4) << k;
    }
  }
}

TEST_P(StereoBackend, FindsTheReferencesMotionAndInliers) {
  const std::vector<StereoMatches> frames = frames_of({60, 255, 257, 600, 600, 600}, 0.5);
  for (const MotionMethod method : {MotionMethod::robust, MotionMethod::rd_cr}) {
    MotionOptions options;
    options.method = method;
    const std::vector<MotionResult> results = estimate_motion(context(), simulated_rig, frames, options);
    const std::vector<MotionResult> expected = estimate_motion(reference, simulated_rig, frames, options);
    for (std::size_t k = 0; k < frames.size(); ++k) {
      EXPECT_EQ(results[k].status, expected[k].status) << k;
      EXPECT_LE(disagreements(results[k].inliers, expected[k].inliers), frames[k].matches.size() / 200) << k;
      const Vec6 gap =
          log_se3(Rigid::of(results[k].T_previous_current).to(Rigid::of(expected[k].T_previous_current)));
      EXPECT_LT(gap.head<3>().norm(), 1e-3) << k;
      EXPECT_LT(gap.tail<3>().norm(), 1e-4) << k;
    }
  }
}

TEST_P(StereoBackend, ASearchDrawsByWeightAndLeavesOutWhatHasNone) {
  const SimulatedMatches right = simulate_matches({.matches = 1030, .noise = 0.1, .rate = 0});
  // Three in four belong to another motion, and would win if they were drawn.
  std::vector<StereoMatch> matches = right.frame.matches;
  for (std::size_t k = 0; k < matches.size(); ++k) {
    if (k % 4 != 1)
      matches[k] = {matches[k].left, matches[k].right, matches[k].previous_left, matches[k].previous_right};
  }
  const stereo::MatchTable table(right.rig, matches);
  std::vector<float> weights(table.pitch());
  for (int k = 1; k < table.count(); k += 4) weights[k] = 1;
  const FitJob whole{table.points(),
                     weights.data(),
                     table.count(),
                     stereo::motion_of({}, 1),
                     {1, 2 * table.pixel(), table.pixel() / 100, 50}};
  const std::array jobs{SearchJob{whole, {0, 0.01F, 8, 300}}, SearchJob{whole, {2.5F, 0.01F, 8, 300}},
                        SearchJob{whole, {40, 0.01F, 8, 300}}, SearchJob{whole, {0, 0.01F, 8, 33}}};
  shuffle_threads(1);
  Call call(context(), {});
  std::vector<Searched> found;
  call.run([&] { found = call.search_motions(jobs); });
  EXPECT_EQ(std::ranges::count(found[0].weights, 1), 258);
  EXPECT_EQ(std::ranges::count(found[1].weights, 3), 86);
  EXPECT_EQ(std::ranges::count(found[1].weights, 0), 10);
  EXPECT_TRUE(found[2].weights.empty());
  EXPECT_EQ(std::ranges::count(found[3].weights, 1), 33);
  for (const int k : {0, 1})
    EXPECT_NEAR(stereo::pose_of(found[k].fit.motion, right.rig.baseline).translation.z(),
                right.T_previous_current(2, 3), 0.01);
}

TEST_P(StereoBackend, ReducedMeasurementsGiveEquation18AndLHasTheRank) {
  const StereoMatches frame = frames_of({200}).front();
  const Decomposition result = decompose(context(), simulated_rig, {frame}).front();
  const auto ray = [](const Pixel& p) {
    const Camera& camera = simulated_rig.camera;
    return Vec3((p.x - camera.cx) / camera.fx, (p.y - camera.cy) / camera.fy, 1);
  };
  const Rigid motion = exp_se3((Vec6() << 0.3, -0.2, 0.5, 0.1, 0.2, -0.1).finished());
  double cost = 0;
  for (std::size_t k = 0; k < frame.matches.size(); ++k) {
    const StereoMatch& m = frame.matches[k];
    const double disparity = m.previous_left.x - m.previous_right.x;
    if (std::ranges::binary_search(result.outliers, k) || disparity <= 0.5) continue;
    const Vec3 moved =
        motion * (ray(m.previous_left) * simulated_rig.camera.fx * simulated_rig.baseline / disparity);
    cost += moved.cross(ray(m.left)).squaredNorm() +
            (moved - Vec3(simulated_rig.baseline, 0, 0)).cross(ray(m.right)).squaredNorm();
  }
  Eigen::Matrix<double, 13, 1> stacked;
  stacked << motion.rotation.transpose().reshaped(), motion.translation, 1;
  EXPECT_NEAR(stacked.dot(result.reduced_measurements.lazyProduct(stacked)) / cost, 1, 1e-4);

  // Gram-Schmidt on the columns of L: six are independent, and no seventh.
  std::vector<Eigen::Matrix<double, 8, 1>> columns;
  columns.reserve(result.low_rank.size());
  for (const auto& column : result.low_rank) columns.emplace_back(column.data());
  for (int rank = 0; rank <= 6; ++rank) {
    const auto longest = std::ranges::max(columns, {}, [](const auto& column) { return column.norm(); });
    EXPECT_EQ(longest.norm() > 1e-4, rank < 6) << longest.norm();
    for (auto& column : columns) column -= longest * longest.dot(column) / longest.squaredNorm();
  }
}

TEST_P(StereoBackend, ABatchGivesEachFrameTheBitsItGetsAloneAndABadOneItsOwnStatus) {
  std::vector<StereoMatches> frames = frames_of({300, 0, 100, 1, 100});
  frames[2].guess = Pose3d(2 * Eigen::Matrix4d::Identity());
  const std::vector<MotionResult> results = estimate_motion(context(), simulated_rig, frames);
  EXPECT_EQ(results[1].status, Status::failed);
  EXPECT_EQ(results[2].status, Status::invalid_input);
  EXPECT_EQ(results[3].status, Status::failed);
  for (const int k : {0, 4})
    EXPECT_EQ(results[k].T_previous_current.matrix(),
              estimate_motion(context(), simulated_rig, frames[k]).T_previous_current.matrix());
  const std::vector<Decomposition> parts = decompose(context(), simulated_rig, frames);
  EXPECT_EQ(parts[1].status, Status::failed);
  EXPECT_TRUE(parts[3].reduced_measurements.allFinite());
}

INSTANTIATE_TEST_SUITE_P(Backends, StereoBackend, testing::Values(Backend::cpu, Backend::cuda), backend_name);

class DeviceStereo : public FailureSweep {};

TEST_F(DeviceStereo, EveryIterationOfEveryFrameIsOneLaunch) {
  Context context({.backend = Backend::cuda});
  const std::vector<StereoMatches> frames = frames_of({40, 300, 70}, 0);
  for (const bool repeated : {false, true}) {
    simulator().reset_counters();
    decompose(context, simulated_rig, frames);
    EXPECT_EQ(simulator().counters().launches, 1);
    EXPECT_EQ(simulator().counters().copies_to_device, 1);
    EXPECT_EQ(simulator().counters().allocations == 0, repeated);
  }
  simulator().reset_counters();
  estimate_motion(context, simulated_rig, frames);
  // A search and up to two polishes, each of many steps.
  EXPECT_LE(simulator().counters().launches, 3);
}

TEST_F(DeviceStereo, SurvivesAFailureAtEveryCall) {
  const SimulatedMatches scene = simulate_matches({.matches = 32, .noise = 0.1, .rate = 0});
  sweep([&](Context& context) -> Report {
    MotionResult result = estimate_motion(context, scene.rig, scene.frame);
    EXPECT_NEAR(result.T_previous_current(2, 3), scene.T_previous_current(2, 3), 0.01);
    return result;
  });
}

}  // namespace
}  // namespace surefoot::test
