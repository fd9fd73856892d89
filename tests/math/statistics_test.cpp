#include "math/statistics.hpp"

#include <gtest/gtest.h>

#include <Eigen/LU>
#include <numbers>

#include "math/ldlt.hpp"

namespace surefoot::test {
namespace {

TEST(ChiSquare, QuantilesMatchThePublishedTable) {
  EXPECT_NEAR(chi2_quantile(1, 0.95), 3.841, 1e-3);
  EXPECT_NEAR(chi2_quantile(2, 0.5), 1.386, 1e-3);
  EXPECT_NEAR(chi2_quantile(3, 0.99), 11.345, 1e-3);
  EXPECT_NEAR(chi2_quantile(6, 0.999), 22.458, 1e-3);
  EXPECT_NEAR(chi2_tail(5, 11.070), 0.05, 1e-4);
}

TEST(StudentCost, IsCauchyAtOneEndAndGaussianAtTheOther) {
  constexpr double pi = std::numbers::pi;
  EXPECT_NEAR(student_cost(9, 1, 4, 1), std::log(pi * 2 * (1 + 9.0 / 4)), 2e-5);
  EXPECT_NEAR(student_cost(9, 3, 4, 1e6), 1.5 * std::log(2 * pi * 4) + 9.0 / 8, 1e-4);
}

TEST(Ldlt, AgreesWithEigen) {
  Eigen::Matrix3d matrix;
  matrix << 4, 1, -2, 1, 3, 0.5, -2, 0.5, 6;
  const Ldlt<3> factor(matrix);
  const Eigen::Vector3d v(1, -2, 3);
  EXPECT_TRUE(factor.is_definite());
  EXPECT_NEAR(factor.determinant(), matrix.determinant(), 1e-9);
  EXPECT_NEAR(factor.inverse_quadratic(v), v.dot(matrix.inverse() * v), 1e-12);
  EXPECT_TRUE(factor.inverse().isApprox(matrix.inverse()));
  EXPECT_TRUE((factor.root().transpose() * factor.root()).isApprox(matrix));
}

TEST(Ldlt, RootsASingularMatrix) {
  const Eigen::Vector3d v(1, -2, 3);
  const Ldlt<3> factor(v * v.transpose());
  EXPECT_FALSE(factor.is_definite());
  EXPECT_TRUE((factor.root().transpose() * factor.root()).isApprox(v * v.transpose()));
}

}  // namespace
}  // namespace surefoot::test
