#include "math/statistics.hpp"
#include "support/graphs.hpp"

namespace surefoot::test {
namespace {

/// Three seeds here; the benchmark runs ten.
class RobustOnRealGraphs : public testing::TestWithParam<const char*> {
 protected:
  static std::vector<double> errors(OutlierModel model, double rate) {
    const PoseGraph2d clean = real_graph(GetParam());
    const std::vector<Vertex2d> truth = solve(clean, OptimizeMethod::least_squares).vertices;
    std::vector<double> values;
    for (const std::uint64_t seed : {1, 2, 3}) {
      PoseGraph2d graph = clean;
      add_outliers(graph, truth, {model, rate, seed});
      const OptimizeResult2d result = solve(graph);
      EXPECT_TRUE(result.usable()) << result.message;
      values.push_back(ate(result, truth));
    }
    return values;
  }
};

TEST_P(RobustOnRealGraphs, SurvivesRandomAndUniformOutliers) {
  SKIP_WITHOUT_DATA();
  for (const auto model : {OutlierModel::random, OutlierModel::uniform}) {
    for (const double rate : {0.1, 0.5, 0.9}) {
      std::vector<double> values = errors(model, rate);
      EXPECT_LE(median(values), 0.2) << rate;
      EXPECT_LE(std::ranges::max(values), 0.5) << rate;
    }
  }
}

TEST_P(RobustOnRealGraphs, SurvivesLocalAndGroupedOutliers) {
  SKIP_WITHOUT_DATA();
  for (const auto model : {OutlierModel::local, OutlierModel::grouped}) {
    std::vector<double> values = errors(model, 0.5);
    EXPECT_LE(median(values), 0.25);
  }
}

INSTANTIATE_TEST_SUITE_P(Public, RobustOnRealGraphs,
                         testing::Values("intel", "kitti_00", "kitti_05", "manhattan", "city5000"),
                         [](const auto& given) { return identifier(given.param); });

class RobustOnCleanGraphs : public testing::TestWithParam<const char*> {};

TEST_P(RobustOnCleanGraphs, DoesNoHarm) {
  SKIP_WITHOUT_DATA();
  const PoseGraph2d graph = real_graph(GetParam());
  const OptimizeResult2d result = solve(graph);
  EXPECT_EQ(result.status, Status::ok) << result.message;
  EXPECT_LE(ate(result, solve(graph, OptimizeMethod::least_squares).vertices), 0.15);
  EXPECT_TRUE(result.certificate.value_or(Certificate{}).certified);
}

INSTANTIATE_TEST_SUITE_P(Public, RobustOnCleanGraphs,
                         testing::Values("intel", "kitti_00", "kitti_02", "kitti_05", "manhattan",
                                         "manhattanOlson3500", "M3500", "M3500a", "city10000", "CSAIL",
                                         "FR079", "MIT", "ais2klinik", "ring", "CSAIL_P_toro.graph",
                                         "FR079_P_toro.graph", "FRH_P_toro.graph", "w100.graph",
                                         "w20000.txt"),
                         [](const auto& given) { return identifier(given.param); });

}  // namespace
}  // namespace surefoot::test
