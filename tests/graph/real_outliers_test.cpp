// The robust method on graphs whose false closures and fixes come from real front ends.

#include <Eigen/Eigenvalues>
#include <fstream>
#include <sstream>

#include "support/graphs.hpp"

namespace surefoot::test {
namespace {

Eigen::Vector3d position_of(const Vertex2d& v) { return {v.T_world_pose.x, v.T_world_pose.y, 0}; }
Eigen::Vector3d position_of(const Vertex3d& v) { return v.T_world_pose.translation(); }

Vertex3d vertex_at(PoseId id, const Eigen::Vector3d& position) {
  return {id, Pose3d(Eigen::Translation3d(position))};
}

/// The file has rows of `k x y [z]`, where k counts the poses in id order.
template <class Vertex>
double error_against(const std::filesystem::path& file, const std::vector<Vertex>& vertices) {
  std::vector<Vertex3d> estimate;
  std::vector<Vertex3d> truth;
  std::ifstream rows(file);
  for (std::string row; std::getline(rows, row);) {
    std::istringstream fields(row);
    PoseId k = 0;
    Eigen::Vector3d position = Eigen::Vector3d::Zero();
    if (!(fields >> k >> position.x() >> position.y()) || k >= vertices.size()) continue;
    fields >> position.z();
    estimate.push_back(vertex_at(k, position_of(vertices[k])));
    truth.push_back(vertex_at(k, position));
  }
  return absolute_trajectory_error(estimate, truth).translation;
}

struct RealGraph {
  const char* name;
  double
      limit;  ///< Of the ATE, in metres: a little above that of the better of GTSAM's GNC and Cauchy kernel.
  bool may_be_ambiguous = false;
};

class RealOutliers : public testing::TestWithParam<RealGraph> {};

TEST_P(RealOutliers, GiveTheRightMapOrNoOk) {
  SKIP_WITHOUT_DATA();
  std::filesystem::path path = data_folder() / "real-graphs" / GetParam().name;
  Context context;
  const auto check = [&](const auto& graph) {
    const auto result = optimize(context, graph);
    if (GetParam().may_be_ambiguous && result.status == Status::ambiguous) {
      EXPECT_FALSE(result.disputed.empty());
      EXPECT_THAT(result.message, testing::Not(testing::HasSubstr("certified")));
      return;
    }
    EXPECT_EQ(result.status, Status::ok) << result.message;
    EXPECT_LE(error_against(path.replace_extension(".truth"), result.vertices), GetParam().limit);
    // The poses are the optimum of what was kept.
    const auto again =
        optimize(context, solved_graph(graph, result), with_method(OptimizeMethod::least_squares));
    EXPECT_LE(result.chi2, again.chi2 * 1.001);
  };
  std::visit(check, read_pose_graph(path.replace_extension(".g2o")));
}

INSTANTIATE_TEST_SUITE_P(Public, RealOutliers,
                         testing::Values(RealGraph{"bicocca", 1.35}, RealGraph{"bicocca_3d", 1.25},
                                         RealGraph{"kitti00", 2.1}, RealGraph{"kitti02", 5.5},
                                         RealGraph{"corridor", 2.9}, RealGraph{"corridor_dense", 2.9},
                                         RealGraph{"corridor_3d", 3.0}, RealGraph{"lecture_hall", 0.36},
                                         RealGraph{"nclt_rtk", 0.5}, RealGraph{"berlin_gnss", 7.0},
                                         RealGraph{"kitti09", 3.4, true},
                                         RealGraph{"bicocca_sessions", 1.5, true},
                                         RealGraph{"kitti00_sessions_3d", 2.5, true}),
                         [](const auto& given) { return identifier(given.param.name); });

TEST(RealOutliersOfEightRobots, LeaveTheTunnelsFloorFlat) {
  SKIP_WITHOUT_DATA();
  Context context;
  const auto result = optimize(context, read_pose_graph_3d(data_folder() / "real-graphs" / "tunnels.g2o"));
  const auto count = static_cast<double>(result.vertices.size());
  Eigen::Vector3d mean = Eigen::Vector3d::Zero();
  Eigen::Matrix3d moments = Eigen::Matrix3d::Zero();
  for (const Vertex3d& vertex : result.vertices) {
    mean += position_of(vertex) / count;
    moments += position_of(vertex) * position_of(vertex).transpose() / count;
  }
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> axes;
  axes.computeDirect(moments - mean * mean.transpose());
  EXPECT_LT(std::sqrt(axes.eigenvalues()[0]), 1.0);  // GTSAM's GNC reaches 0.8 m.
}

TEST(RealNoise, CubicleKeepsItsNoisyTrueEdges) {
  SKIP_WITHOUT_DATA();
  Context context;
  const PoseGraph3d graph = read_pose_graph_3d(data_folder() / "graphs" / "cubicle.g2o");
  OptimizeOptions options;
  options.certify = false;
  const OptimizeResult3d result = optimize(context, graph, options);
  EXPECT_EQ(result.status, Status::ok) << result.message;
  EXPECT_LT(result.rejected.size(), graph.edges.size() / 200);
}

TEST(RealNoise, AnyCommonFactorOnTheInformationGivesTheSameMap) {
  SKIP_WITHOUT_DATA();
  for (const char* name : {"intel", "kitti_05", "CSAIL", "MIT"}) {
    for (const double rate : {0.0, 0.3}) {
      PoseGraph2d graph = real_graph(name);
      const std::vector<Vertex2d> truth = solve(graph, OptimizeMethod::least_squares).vertices;
      add_outliers(graph, truth, {.rate = rate});
      const OptimizeResult2d unscaled = solve(graph);
      for (const double factor : {0.01, 1e4}) {
        PoseGraph2d scaled = graph;
        add_faults(scaled, truth, {.information_factor = factor});
        EXPECT_LT(ate(solve(scaled), unscaled.vertices), 0.25) << name << ' ' << rate << ' ' << factor;
      }
    }
  }
}

}  // namespace
}  // namespace surefoot::test
