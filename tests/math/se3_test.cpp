#include "math/se3.hpp"

#include <gtest/gtest.h>

#include "core/random.hpp"
#include "math/se2.hpp"
#include "math/small_matrix.hpp"
#include "support/clouds.hpp"

namespace surefoot::test {
namespace {

/// Angles on both sides of where the series take over, and near a half turn.
std::vector<Vec6> some_twists() {
  Random random(1);
  std::vector<Vec6> twists;
  for (const double angle : {0.0, 1e-9, 1e-4, 0.031, 0.032, 0.1, 0.15, 0.2, 0.25, 0.3, 0.5, 2.0, 3.1}) {
    Vec6 twist;
    for (double& value : twist) value = random.normal();
    twist.tail<3>() *= angle / twist.tail<3>().norm();
    twists.push_back(twist);
  }
  return twists;
}

TEST(Se3, TheExponentialMatchesItsSeriesAndTheLogarithmInvertsIt) {
  for (const Vec6& twist : some_twists()) {
    EXPECT_TRUE(exp_se3(twist).isometry().matrix().isApprox(exponential(twist).matrix(), 1e-12));
    EXPECT_TRUE(log_se3(exp_se3(twist)).isApprox(twist, 1e-11));
  }
}

TEST(Se3, TheAdjointAndTheJacobianMatchNumericDerivatives) {
  constexpr double h = 1e-5;
  for (const Vec6& twist : some_twists()) {
    const Rigid pose = exp_se3(twist);
    for (int k = 0; k < 6; ++k) {
      const Rigid ahead = pose * exp_se3(h * Vec6::Unit(k));
      const Rigid behind = pose * exp_se3(-h * Vec6::Unit(k));
      EXPECT_LT(((log_se3(ahead) - log_se3(behind)) / (2 * h) - inverse_right_jacobian(twist).col(k)).norm(),
                1e-7);
      EXPECT_LT((log_se3(ahead * pose.inverse()) / h - adjoint(pose).col(k)).norm(), 1e-7);
    }
  }
}

TEST(Rigid2, TheSineAndCosineMatchTheMathsLibrarys) {
  Random random(1);
  for (int k = -4000; k < 4000; ++k) {
    // The octants' borders are where the series is longest.
    const double angle = k % 2 == 0 ? k * std::numbers::pi / 8 : random.uniform(-10, 10);
    const double rounding = 4e-16 * std::max(1.0, std::abs(angle));
    const auto [cosine, sine] = cosine_and_sine(angle);
    ASSERT_NEAR(cosine, std::cos(angle), rounding) << angle;
    ASSERT_NEAR(sine, std::sin(angle), rounding) << angle;
  }
}

TEST(SmallMatrix, SolvesTheGeneralisedEigenproblem) {
  Mat6 a;
  for (int k = 0; k < 6; ++k) a.col(k) = some_twists()[k + 2];
  const Mat6 metric = a * a.transpose() + Mat6::Identity();
  const Mat6 symmetric = a + a.transpose();
  const Spectrum spectrum = spectrum_of(symmetric, metric);
  const Mat6 v = spectrum.vectors;
  EXPECT_TRUE((v.transpose() * metric * v).isIdentity(1e-10));
  EXPECT_TRUE((symmetric * v).isApprox(metric * v * Vec6(spectrum.values).asDiagonal(), 1e-10));
  EXPECT_TRUE((Mat6(inverse_of(metric)) * metric).isIdentity(1e-10));
}

}  // namespace
}  // namespace surefoot::test
