#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <Eigen/Cholesky>

#include "core/random.hpp"
#include "pose_graph/normal_equations.hpp"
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

Eigen::Matrix3d random_block(Random& random) {
  return 3 * Eigen::Matrix3d::Identity() +
         Eigen::Matrix3d::NullaryExpr([&] { return random.uniform(-1, 1); });
}

void expect_agreement_with_dense(int nodes, int shortcuts) {
  Random random(nodes);
  const std::vector<Link> links = random_links(nodes, shortcuts, random);
  const CholeskyPattern pattern(nodes, links);
  surefoot::NormalEquations equations(pattern);
  equations.clear();
  Eigen::MatrixXd dense = Eigen::MatrixXd::Zero(3 * nodes, 3 * nodes);
  for (int index = 0; index < static_cast<int>(links.size()); ++index) {
    const auto [i, j] = links[index];
    const Eigen::Matrix3d from = Eigen::Matrix3d::Identity() * -3;
    const Eigen::Matrix3d to = random_block(random);
    equations.add_edge(index, links[index], from, to, Eigen::Matrix3d::Identity(), Eigen::Vector3d::Zero());
    dense.block<3, 3>(3 * i, 3 * i) += from.transpose() * from;
    dense.block<3, 3>(3 * j, 3 * j) += to.transpose() * to;
    dense.block<3, 3>(3 * i, 3 * j) += from.transpose() * to;
    dense.block<3, 3>(3 * j, 3 * i) += to.transpose() * from;
  }
  const int free = 3 * (nodes - 1);  // The first node is held.
  Eigen::MatrixXd inverse = Eigen::MatrixXd::Zero(3 * nodes, 3 * nodes);
  inverse.bottomRightCorner(free, free) =
      Eigen::MatrixXd(dense.bottomRightCorner(free, free)).llt().solve(Eigen::MatrixXd::Identity(free, free));
  const double tolerance = 1e-9 * inverse.norm();

  ASSERT_TRUE(equations.matrix.factor());
  Eigen::VectorXd x = Eigen::VectorXd::NullaryExpr(3 * nodes, [&] { return random.normal(); });
  const Eigen::VectorXd expected = inverse * x;
  equations.matrix.solve({x.data(), static_cast<std::size_t>(x.size())});
  EXPECT_LT((x - expected).norm(), tolerance);

  BlockCovariance<3> covariance(equations.matrix);
  const auto block = [&](int i, int j) -> Eigen::Matrix3d { return inverse.block<3, 3>(3 * i, 3 * j); };
  for (int index = 0; index < static_cast<int>(links.size()); ++index) {
    const auto [i, j] = links[index];
    EXPECT_LT((to_matrix(covariance.marginal(j)) - block(j, j)).norm(), tolerance);
    EXPECT_LT((to_matrix(covariance.across(index, links[index])) - block(i, j)).norm(), tolerance);
  }
  const int p = nodes / 2;
  const int q = nodes - 1;
  const Eigen::Matrix3d a = random_block(random);
  const Eigen::Matrix3d b = random_block(random);
  const std::array<BlockCovariance<3>::Term, 2> terms{{{p, to_block(a)}, {q, to_block(b)}}};
  const auto response = [&](int node) -> Eigen::Matrix3d {
    return block(node, p) * a.transpose() + block(node, q) * b.transpose();
  };
  EXPECT_LT((to_matrix(covariance.propagate(terms)) - a * response(p) - b * response(q)).norm(),
            100 * tolerance);
  covariance.correlate(terms);
  EXPECT_LT((to_matrix(covariance.response(1)) - response(1)).norm(), 10 * tolerance);
}

TEST(BlockCholesky, MatchesDenseAlgebraOnEveryVectorTarget) {
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    expect_agreement_with_dense(2, 0);
    expect_agreement_with_dense(20, 60);
    expect_agreement_with_dense(70, 12);
  }
  hwy::SetSupportedTargetsForTest(0);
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
