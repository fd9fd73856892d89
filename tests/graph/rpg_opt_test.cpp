#include "graph/published/rpg_opt.hpp"

#include "core/random.hpp"
#include "support/graphs.hpp"

namespace surefoot::test {
namespace {

Rigid2 random_frame(Random& random) {
  return Rigid2::at(random.normal(3), random.normal(3), random.uniform(-9, 9));
}

TEST(RpgOpt, ItsErrorIsHalfTheLogarithmAndItsJacobiansMatchNumericOnes) {
  Random random(1);
  for (int trial = 0; trial < 50; ++trial) {
    const Rigid2 a = random_frame(random);
    const Rigid2 b = random_frame(random);
    const Rigid2 z = trial == 0 ? a.inverse() * b : random_frame(random);
    const auto [qz, qa, qb] = std::array{DualQuaternion::of(z), DualQuaternion::of(a), DualQuaternion::of(b)};
    const RiemannianError e = riemannian_error(qz, qa, qb);
    EXPECT_LT((2 * e.error - (z.inverse() * a.inverse() * b).log()).norm(), 1e-9);
    constexpr double h = 1e-6;
    for (int k = 0; k < 3; ++k) {
      const DualQuaternion ahead = DualQuaternion::exp(h * Eigen::Vector3d::Unit(k));
      const DualQuaternion back = ahead.inverse();
      const Eigen::Vector3d from =
          riemannian_error(qz, qa * ahead, qb).error - riemannian_error(qz, qa * back, qb).error;
      const Eigen::Vector3d to =
          riemannian_error(qz, qa, qb * ahead).error - riemannian_error(qz, qa, qb * back).error;
      EXPECT_LT((from / (2 * h) - e.from.col(k)).norm(), 1e-6);
      EXPECT_LT((to / (2 * h) - e.to.col(k)).norm(), 1e-6);
    }
  }
}

TEST(RpgOpt, TheLogarithmOfAQuarterCircleIsItsArc) {
  EXPECT_LT((Rigid2::at(1, 1, M_PI / 2).log() - Eigen::Vector3d(M_PI / 2, 0, M_PI / 2)).norm(), 1e-12);
}

TEST(RpgOpt, StartingFromTheFileNeedsEveryVertex) {
  PoseGraph2d graph = simulate_graph_2d({.poses = 10}).graph;
  graph.vertices.pop_back();
  Context context;
  OptimizeOptions options = with_method(OptimizeMethod::rpg_opt);
  options.initialization = Initialization::file;
  EXPECT_THAT(error_from([&] { optimize(context, graph, options); }),
              testing::HasSubstr("pose 9 has no vertex"));
}

}  // namespace
}  // namespace surefoot::test
