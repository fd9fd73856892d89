#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <Eigen/Cholesky>

#include "core/random.hpp"
#include "factors/normal_equations.hpp"
#include "sparse/block_covariance.hpp"
#include "sparse/laplacian.hpp"

namespace surefoot::test {
namespace {

/// A chain with shortcuts, repeats and both directions among them.
std::vector<Link> random_links(int nodes, int shortcuts, Random& random) {
  std::vector<Link> links;
  for (int node = 1; node < nodes; ++node) links.push_back({node - 1, node});
  while (shortcuts > 0) {
    const Link link{random.below(nodes), random.below(nodes)};
    if (link.from == link.to) continue;
    links.push_back(link);
    --shortcuts;
  }
  return links;
}

template <int B>
using Square = Eigen::Matrix<double, B, B, Eigen::RowMajor>;

template <int B>
Square<B> random_block(Random& random) {
  return B * Square<B>::Identity() + Square<B>::NullaryExpr([&] { return random.uniform(-1, 1); });
}

template <int B>
auto packed_block(const Square<B>& matrix) {
  typename BlockCholesky<B>::Block block;
  Square<B>::Map(block[0].data()) = matrix;
  return block;
}

/// Fills the matrix, holds its first node, and returns the inverse by dense algebra.
template <int B>
Eigen::MatrixXd fill_at_random(BlockCholesky<B>& matrix, const std::vector<Link>& links, Random& random) {
  const int size = B * matrix.pattern().size();
  Eigen::MatrixXd dense = Eigen::MatrixXd::Zero(size, size);
  matrix.clear();
  matrix.hold(0);
  for (int index = 0; index < static_cast<int>(links.size()); ++index) {
    const auto [i, j] = links[index];
    const Square<B> to = random_block<B>(random) / B;
    const Square<B> squared = to.transpose() * to;
    matrix.add_diagonal(i, packed_block<B>(Square<B>::Identity()));
    matrix.add_diagonal(j, packed_block<B>(squared));
    matrix.add_link(index, links[index], packed_block<B>(-to));
    dense.block<B, B>(B * i, B * i) += Square<B>::Identity();
    dense.block<B, B>(B * j, B * j) += squared;
    dense.block<B, B>(B * i, B * j) -= to;
    dense.block<B, B>(B * j, B * i) -= to.transpose();
  }
  const int free = size - B;
  Eigen::MatrixXd inverse = Eigen::MatrixXd::Zero(size, size);
  inverse.bottomRightCorner(free, free) =
      Eigen::MatrixXd(dense.bottomRightCorner(free, free)).llt().solve(Eigen::MatrixXd::Identity(free, free));
  return inverse;
}

template <int B>
void expect_agreement_with_dense(int nodes, int shortcuts) {
  SCOPED_TRACE(testing::Message() << nodes << " blocks of " << B);
  Random random(nodes);
  const std::vector<Link> links = random_links(nodes, shortcuts, random);
  const CholeskyPattern pattern(nodes, links);
  BlockCholesky<B> matrix(pattern);
  const Eigen::MatrixXd inverse = fill_at_random(matrix, links, random);
  const double tolerance = 1e-9 * inverse.norm();

  ASSERT_TRUE(matrix.factor());
  const Eigen::MatrixXd root =
      Eigen::MatrixXd(inverse.bottomRightCorner(B * (nodes - 1), B * (nodes - 1))).llt().matrixL();
  EXPECT_NEAR(matrix.log_determinant(), -2 * root.diagonal().array().log().sum(), 1e-6);
  Eigen::VectorXd x = Eigen::VectorXd::NullaryExpr(B * nodes, [&] { return random.normal(); });
  const Eigen::VectorXd expected = inverse * x;
  matrix.solve({x.data(), static_cast<std::size_t>(x.size())});
  EXPECT_LT((x - expected).norm(), tolerance);

  std::fill_n(allocate_blocks(matrix.doubles()).get(), matrix.doubles(),
              1.0);  // Dirties what the inverse gets.
  BlockCovariance<B> covariance(matrix);
  double padding = 0;
  for (std::size_t k = 0; k < matrix.doubles(); ++k)
    padding += k % block_stride<B> < B ? 0 : std::abs(matrix.inverse()[k]);
  EXPECT_EQ(padding, 0);
  const auto block = [&](int i, int j) -> Square<B> { return inverse.block<B, B>(B * i, B * j); };
  const auto gap = [](const auto& found, const Square<B>& truth) {
    return (Square<B>::Map(found[0].data()) - truth).norm();
  };
  for (int index = 0; index < static_cast<int>(links.size()); ++index) {
    const auto [i, j] = links[index];
    EXPECT_LT(gap(covariance.marginal(j), block(j, j)), tolerance);
    EXPECT_LT(gap(covariance.across(index, links[index]), block(i, j)), tolerance);
  }
  for (int trial = 0; trial < 16; ++trial) {
    std::vector<typename BlockCovariance<B>::Term> terms;
    Eigen::MatrixXd jacobian = Eigen::MatrixXd::Zero(B, B * nodes);
    Eigen::MatrixXd response = jacobian.transpose();
    for (int k = 0; k <= trial % 4; ++k) {
      const Square<B> part = random_block<B>(random) / B;
      terms.push_back({random.below(nodes), packed_block<B>(part)});
      jacobian.middleCols(B * terms.back().node, B) += part;
      response += inverse.middleCols(B * terms.back().node, B) * Eigen::MatrixXd(part.transpose());
    }
    EXPECT_LT(gap(covariance.propagate(terms), Eigen::MatrixXd(jacobian * response)), 10 * tolerance);
    covariance.correlate(terms);
    EXPECT_LT(gap(covariance.response(1), response.middleRows(B, B)), 3 * tolerance);
  }
}

TEST(BlockCholesky, MatchesDenseAlgebraOnEveryVectorTarget) {
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    // The last is dense enough for several panels of full width.
    for (const auto& [nodes, shortcuts] : {std::pair{2, 0}, {20, 60}, {70, 12}, {30, 400}}) {
      expect_agreement_with_dense<3>(nodes, shortcuts);
      expect_agreement_with_dense<6>(nodes, shortcuts);
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(BlockCovariance, ADifferenceKeepsItsDigitsBesideAHugeSharedError) {
  // Resistors in series, with a huge one to the ground along (1, 1, 0).
  const int nodes = 200;
  Random random(1);
  const std::vector<Link> links = random_links(nodes, 0, random);
  const CholeskyPattern pattern(nodes, links);
  const auto scaled = [](double factor) { return packed_block<3>(factor * Square<3>::Identity()); };
  BlockCholesky<3> matrix(pattern);
  matrix.clear();
  matrix.add_diagonal(pattern.node_at.back(), {{{1 + 1e-12, -1, 0}, {-1, 1 + 1e-12, 0}, {0, 0, 1}}});
  for (int index = 0; index < nodes - 1; ++index) {
    for (const int node : {index, index + 1}) matrix.add_diagonal(node, scaled(1));
    matrix.add_link(index, links[index], scaled(-1));
  }
  ASSERT_TRUE(matrix.factor());
  BlockCovariance<3> covariance(matrix);
  ASSERT_GT(covariance.marginal(7)[0][0], 1e11);
  for (int node = 0; node + 7 < nodes; ++node) {
    const std::array<BlockCovariance<3>::Term, 2> terms{{{node, scaled(-0.3)}, {node + 7, scaled(0.3)}}};
    EXPECT_NEAR(covariance.propagate(terms)[1][1], 7 * 0.09, 1e-9);
    // This one does not see the shared error even at one end.
    const std::array<BlockCovariance<3>::Term, 2> across{
        {{node, {{{0.3, -0.3, 0}, {}, {}}}}, {node + 7, {{{-0.3, 0.3, 0}, {}, {}}}}}};
    EXPECT_NEAR(covariance.propagate(across)[0][0], 14 * 0.09, 1e-9);
  }
}

TEST(BlockCholesky, SaysWhenTheMatrixIsNotPositiveDefinite) {
  const std::vector<Link> links{{0, 1}};
  const CholeskyPattern pattern(2, links);
  for (const double coupling : {0.999, 1.001}) {
    BlockCholesky<3> matrix(pattern);
    matrix.clear();
    for (const int node : {0, 1}) matrix.add_diagonal(node, to_block(Symmetric3{1, 0, 0, 1, 0, 1}));
    matrix.add_link(0, links[0], {{{0, 0, coupling}, {}, {}}});
    EXPECT_EQ(matrix.factor(), coupling < 1);
  }
}

TEST(Laplacian, SolvesExactlyWithWeightsTwentyOrdersApart) {
  Random random(3);
  const int nodes = 300;
  const std::vector<Link> links = random_links(nodes, 0, random);
  const CholeskyPattern pattern(nodes, links);
  std::vector<double> weights(links.size());
  for (double& weight : weights) weight = std::pow(10, random.uniform(-10, 10));
  // A unit current through resistors in series.
  std::vector<double> x(nodes);
  x.back() = 1;
  Laplacian laplacian(pattern, 0);
  laplacian.factor(weights);
  laplacian.solve(x, 1);
  double resistance = 0;
  for (int node = 1; node < nodes; ++node) {
    resistance += 1 / weights[node - 1];
    EXPECT_NEAR(x[node] / resistance, 1, 1e-12);
  }
}

}  // namespace
}  // namespace surefoot::test
