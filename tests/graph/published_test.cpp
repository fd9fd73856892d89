// Optima of the public graphs that are known from elsewhere: SE-Sync's table, and Table 1 of the RPG-Opt
// paper to more digits.

#include "support/graphs.hpp"

namespace surefoot::test {
namespace {

struct ChordalOptimum {
  const char* graph;
  double cost;
};

class ChordalOptima : public testing::TestWithParam<ChordalOptimum> {};

TEST_P(ChordalOptima, AreReachedAndCertified) {
  SKIP_WITHOUT_DATA();
  const OptimizeResult2d result = solve(real_graph(GetParam().graph), OptimizeMethod::se_sync);
  const Certificate certificate = result.certificate.value_or(Certificate{});
  EXPECT_EQ(result.status, Status::ok);
  EXPECT_NEAR(certificate.chordal_cost / GetParam().cost, 1, 1e-4);
  EXPECT_TRUE(certificate.certified);
  EXPECT_LE(certificate.lower_bound, certificate.chordal_cost);
  EXPECT_NEAR(certificate.lower_bound / GetParam().cost, 1, 1e-4);
}

constexpr std::array<ChordalOptimum, 14> chordal_optima{{{"intel", 52.3482},
                                                         {"manhattan", 6431.39},
                                                         {"city10000", 638.625},
                                                         {"CSAIL", 31.7037},
                                                         {"ais2klinik", 188.502},
                                                         {"kitti_00", 125.694},
                                                         {"kitti_02", 108.351},
                                                         {"kitti_05", 276.514},
                                                         {"FR079", 28.5857},
                                                         {"MIT", 61.1541},
                                                         {"M3500", 193.862},
                                                         {"M3500a", 1597.64},
                                                         {"M3500b", 3675.92},
                                                         {"manhattanOlson3500", 204.943}}};
INSTANTIATE_TEST_SUITE_P(Published, ChordalOptima, testing::ValuesIn(chordal_optima),
                         [](const auto& given) { return identifier(given.param.graph); });

TEST(Published, TheNoisiestGraphGetsATrueBound) {
  SKIP_WITHOUT_DATA();
  const Certificate certificate =
      solve(real_graph("M3500c"), OptimizeMethod::se_sync).certificate.value_or(Certificate{});
  EXPECT_LE(certificate.chordal_cost, 4821.04 * 1.001);
  EXPECT_LE(certificate.lower_bound, certificate.chordal_cost);
  EXPECT_GT(certificate.lower_bound, 0.99 * certificate.chordal_cost);
}

struct G2oOptimum {
  const char* graph;
  double with_identity;
  double with_information;
};

class G2oOptima : public testing::TestWithParam<G2oOptimum> {
 protected:
  static PoseGraph2d with_identity(PoseGraph2d graph) {
    for (Edge2d& edge : graph.edges) edge.information.setIdentity();
    return graph;
  }
};

TEST_P(G2oOptima, AreReachedByLeastSquares) {
  SKIP_WITHOUT_DATA();
  const PoseGraph2d graph = real_graph(GetParam().graph);
  // Half a unit in the last of the four digits that the shortest figures have.
  constexpr double rounding = 1 + 5e-4;
  const OptimizeResult2d result = solve(graph, OptimizeMethod::least_squares);
  EXPECT_LE(result.chi2, GetParam().with_information * rounding);
  EXPECT_NEAR(plain_chi2(graph, result.vertices) / result.chi2, 1, 1e-6);
  EXPECT_LE(solve(with_identity(graph), OptimizeMethod::least_squares).chi2,
            GetParam().with_identity * rounding);
}

class RpgOptTable : public G2oOptima {};

TEST_P(RpgOptTable, IsMatchedFromEachInitialisation) {
  SKIP_WITHOUT_DATA();
  const PoseGraph2d graph = real_graph(GetParam().graph);
  Context context;
  OptimizeOptions options = with_method(OptimizeMethod::rpg_opt);
  EXPECT_NEAR(optimize(context, with_identity(graph), options).chi2 / GetParam().with_identity, 1, 0.01);
  for (const auto start : {Initialization::odometry, Initialization::file, Initialization::chordal}) {
    options.initialization = start;
    EXPECT_NEAR(optimize(context, graph, options).chi2 / GetParam().with_information, 1, 0.01);
  }
}

constexpr std::array<G2oOptimum, 6> g2o_optima{{{"CSAIL_P_toro.graph", 0.10703, 39.004},
                                                {"FR079_P_toro.graph", 0.071922, 37.607},
                                                {"FRH_P_toro.graph", 1.391e-6, 1.931e-4},
                                                {"M3500", 3.0218, 137.91},
                                                {"city10000", 8.7240, 511.99},
                                                {"MIT", 2.806, 41.16}}};
INSTANTIATE_TEST_SUITE_P(Published, G2oOptima, testing::ValuesIn(g2o_optima),
                         [](const auto& given) { return identifier(given.param.graph); });
INSTANTIATE_TEST_SUITE_P(Published, RpgOptTable, testing::ValuesIn(g2o_optima.begin(), g2o_optima.end() - 1),
                         [](const auto& given) { return identifier(given.param.graph); });

TEST(Published, DegncLafRecoversTheGraphsThatThePaperSaysItDoes) {
  SKIP_WITHOUT_DATA();
  for (const auto& [name, rate] : {std::pair{"kitti_00", 0.5}, {"city5000", 0.1}}) {
    PoseGraph2d graph = real_graph(name);
    const OptimizeResult2d clean = solve(graph, OptimizeMethod::se_sync);
    add_outliers(graph, clean.vertices, {.rate = rate});
    const OptimizeResult2d result = solve(graph, OptimizeMethod::degnc_laf);
    EXPECT_LT(ate(result, clean.vertices), 0.2) << name;
    EXPECT_TRUE(result.certificate.value_or(Certificate{}).certified) << name;
  }
}

}  // namespace
}  // namespace surefoot::test
