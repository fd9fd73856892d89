#include <hwy/targets.h>

#include "core/random.hpp"
#include "cpu/shape/kernels.hpp"
#include "math/small_matrix.hpp"
#include "place/fusion.hpp"
#include "place/matching/consensus.hpp"
#include "place/visual_terms.hpp"
#include "support/files.hpp"

namespace surefoot::test {
namespace {

using namespace loop;

Vec6 random_twist(Random& random, double translation, double rotation) {
  Vec6 twist;
  for (int k = 0; k < 6; ++k) twist[k] = random.normal(k < 3 ? translation : rotation);
  return twist;
}

TEST(VisualTerms, VanishAtTheTruthAndHaveTheNumericDerivative) {
  Random random(1);
  for (int trial = 0; trial < 10; ++trial) {
    const Rigid truth = exp_se3(random_twist(random, 0.5, 0.1));
    const Vec3 in_source{random.normal(), random.normal(), 5};
    const Vec3 in_reference = truth * in_source;
    const bool from_source = trial % 2 == 0;
    const ImageMatch match{in_reference / in_reference.z(),
                           in_source / 5,
                           from_source ? 5 : in_reference.z(),
                           0,
                           1,
                           from_source};
    for (const bool epipolar : {true, false}) {
      const auto term = [&](const Rigid& pose) {
        return epipolar ? epipolar_term(match, pose, 0.002, Mat6::Zero())
                        : reprojection_term(match, pose, 0.002);
      };
      EXPECT_LT(term(truth).squared, 1e-18);
      const Rigid pose = truth * exp_se3(random_twist(random, 0.1, 0.05));
      for (int k = 0; k < 6; ++k) {
        const Vec6 step = 1e-6 * Vec6::Unit(k);
        const Eigen::Vector2d slope =
            (term(pose * exp_se3(step)).residual - term(pose * exp_se3(-step)).residual) / 2e-6;
        EXPECT_LT((term(pose).jacobian.col(k) - slope).norm(), 1e-4);
      }
    }
  }
}

TEST(VisualTerms, HaveUnitVarianceUnderTheNoiseThatTheyModel) {
  Random random(2);
  const Rigid truth = exp_se3((Vec6() << 0.8, 0.1, 0.5, 0.02, -0.1, 0.03).finished());
  const Vec3 point{1, -0.5, 4};
  const Vec3 seen = truth * point;
  const auto jitter = [&] { return Vec3{random.normal(0.002), random.normal(0.002), 0}; };
  constexpr int trials = 1500;
  double epipolar = 0;
  double reprojection = 0;
  for (int trial = 0; trial < trials; ++trial) {
    const Rigid off = truth * exp_se3(random_twist(random, 0.01, 0.003));
    epipolar += epipolar_term({seen / seen.z() + jitter(), point / 4 + jitter()}, off, 0.002,
                              isotropic_covariance(0.01, 0.003))
                    .squared;
    reprojection +=
        reprojection_term({seen / seen.z() + jitter(), point / 4, 4 + random.normal(0.1), 0.1, 1, true},
                          truth, 0.002)
            .squared;
  }
  EXPECT_NEAR(epipolar / trials, 1, 0.1);
  EXPECT_NEAR(reprojection / trials, 2, 0.2);
}

TEST(Fusion, TransfersAnAlignmentAndItsCovariance) {
  Random random(3);
  const auto pose = [&] { return exp_se3(random_twist(random, 5, 1)); };
  const PlacePoses here{pose(), pose()};
  const PlacePoses there{pose(), pose()};
  const Rigid drift = pose();
  const auto alignment = [&](const PlacePoses& at) { return at.reference.to(drift * at.source); };
  const Mat6 covariance = isotropic_covariance(0.01, 0.002);
  const UncertainPose transferred = transfer({alignment(here), covariance}, here, there, {});
  EXPECT_LT(log_se3(transferred.pose.to(alignment(there))).norm(), 1e-9);
  // A rigid change of frame keeps Mahalanobis distances.
  const UncertainPose off{alignment(here) * exp_se3(random_twist(random, 0.01, 0.002))};
  EXPECT_NEAR(squared_separation(transferred, transfer(off, here, there, {})),
              squared_separation({alignment(here), covariance}, off), 1e-6);
  EXPECT_GT(spectrum_of(transfer({alignment(here), covariance}, here, there, {0.02, 0.005}).covariance -
                        transferred.covariance)
                .values[0],
            0);
}

TEST(Fusion, WeighsByInformation) {
  const Rigid start = exp_se3((Vec6() << 3, -2, 1, 1, 0.5, -2).finished());
  const Vec6 step = (Vec6() << 0.01, 0, -0.02, 0, 0.005, 0).finished();
  const Mat6 covariance = isotropic_covariance(0.1, 0.1);
  const UncertainPose fused = fuse({start, covariance}, {start * exp_se3(step), 4 * covariance});
  EXPECT_LT((log_se3(start.to(fused.pose)) - step / 5).norm(), 1e-4);
  EXPECT_TRUE(fused.covariance.isApprox(0.8 * covariance, 0.01));
}

TEST(Trajectory, FollowsAScrewMotion) {
  const Vec6 velocity = (Vec6() << 2, 0, 0.1, 0, 0, 0.5).finished();
  const auto truth = [&](double time) -> Pose3d { return exp_se3(time * velocity).isometry(); };
  const Trajectory route({0, 1, 3}, {truth(0), truth(1), truth(3)});
  for (const double time : {-0.5, 0.0, 0.3, 1.0, 2.2, 3.0, 4.5}) {
    EXPECT_TRUE(route.at(time).T_world_sensor.isApprox(truth(time), 1e-9)) << time;
    EXPECT_TRUE(route.at(time).velocity.isApprox(velocity, 1e-9));
  }
  EXPECT_THAT(error_from([&] { std::ignore = route.at(-1.1); }), testing::HasSubstr("outside"));
  EXPECT_THAT(error_from([&] { Trajectory({1, 1}, {truth(0), truth(1)}); }), testing::HasSubstr("must rise"));
}

TEST(Consensus, FindsTwoMotionsAmongMostlyWrongMatches) {
  Random random(4);
  const std::array motions{exp_se3(random_twist(random, 3, 1)), exp_se3(random_twist(random, 3, 1))};
  const auto point = [&] {
    return Vec3{random.uniform(-5, 5), random.uniform(-5, 5), random.uniform(-2, 2)};
  };
  std::vector<PointMatch> matches(1000);
  for (int k = 0; PointMatch & match : matches) {
    const Vec3 source = point();
    match = {(k < 50 ? motions[k < 30 ? 0 : 1] * source + 0.005 * point() : point()).cast<float>(),
             source.cast<float>()};
    ++k;
  }
  const std::vector<Consensus> found = find_consensus(matches, 0.1, 2, 1);
  ASSERT_EQ(found.size(), 2);
  for (int k = 0; k < 2; ++k) EXPECT_LT(log_se3(found[k].T_reference_source.to(motions[k])).norm(), 0.02);
}

TEST(VectorTargets, GiveTheShapesAndNeighboursThatTheyShould) {
  Random random(5);
  // On a unit sphere the twist is zero, and the first angle's cosine is half the distance.
  std::vector<Vec3> sphere(500);
  for (Vec3& point : sphere) point = Vec3{random.normal(), random.normal(), random.normal()}.normalized();
  std::ranges::sort(sphere, {}, [](const Vec3& point) { return point.x(); });
  std::array<std::vector<float>, 6> columns;
  for (int k = 0; k < 3000; ++k) columns[k % 6].push_back(static_cast<float>(sphere[k / 6][k % 3]));
  const std::vector<float> candidates{0, 0, 5, 5, 1, 1, 9, 9, 7, 7, 3, 3, 2, 0};
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    for (const ShapeHistogram& bins : cpu::shape_histograms({columns, 0}, 0.5F)) {
      EXPECT_NEAR(bins[4] + bins[5], 1, 1e-4);
      EXPECT_NEAR(bins[angle_bins + 5], 1, 1e-4);
    }
    const TwoNearest nearest = cpu::nearest_vectors({std::vector<float>{3, 0}, candidates, 2}).at(0);
    EXPECT_THAT(std::tuple(nearest.index, nearest.nearest, nearest.second), testing::FieldsAre(6, 1, 5));
    const std::array<simd::Bits256, 3> bits{{{1, 0, 0, 7}, {255, 0, 0, 0}, {0, 1, 0, 7}}};
    EXPECT_THAT(simd::nearest_bits(std::span(bits).first(1), std::span(bits).last(2)).at(0),
                testing::FieldsAre(1, 2, 10));
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace
}  // namespace surefoot::test
