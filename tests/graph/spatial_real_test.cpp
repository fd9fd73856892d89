#include "support/files.hpp"
#include "support/spatial_graphs.hpp"

namespace surefoot::test {
namespace {

PoseGraph3d real_spatial_graph(const std::string& name) {
  return read_pose_graph_3d(data_folder() / "graphs" / (name + ".g2o"));
}

OptimizeResult3d least_squares(Context& context, const PoseGraph3d& graph) {
  OptimizeOptions options;
  options.method = OptimizeMethod::least_squares;
  return optimize(context, graph, options);
}

TEST(RealSpatialGraphs, LeastSquaresReachesG2osOptimaAndRobustDoesNoHarm) {
  SKIP_WITHOUT_DATA();
  Context context;
  for (const auto& [name, optimum] : {std::pair{"sphere2500", 727.15},
                                      {"parking-garage", 1.23869},
                                      {"torus3D", 14574.7},
                                      {"smallGrid3D", 458.154},
                                      {"cubicle", 2379.91}}) {
    SCOPED_TRACE(name);
    const PoseGraph3d graph = real_spatial_graph(name);
    const OptimizeResult3d plain = least_squares(context, graph);
    EXPECT_EQ(plain.status, Status::ok) << plain.message;
    EXPECT_NEAR(plain.chi2, optimum, 1e-3 * optimum);
    EXPECT_EQ(testing::Value(plain.warnings, testing::Contains(testing::HasSubstr("indefinite"))),
              name == std::string("cubicle"));
    EXPECT_LT(absolute_trajectory_error(optimize(context, graph).vertices, plain.vertices).translation, 0.15);
  }
}

TEST(RealSpatialGraphs, RobustSurvivesThirtyPercentOutliers) {
  SKIP_WITHOUT_DATA();
  Context context;
  for (const auto& [name, closures] : {std::pair{"sphere2500", 2450}, {"parking-garage", 4615}}) {
    SCOPED_TRACE(name);
    PoseGraph3d graph = real_spatial_graph(name);
    const std::size_t true_edges = graph.edges.size();
    const std::vector<Vertex3d> clean = least_squares(context, graph).vertices;
    add_outliers(graph, clean);
    const OptimizeResult3d result = optimize(context, graph);
    EXPECT_LE(std::ranges::count_if(result.rejected, [&](std::size_t edge) { return edge < true_edges; }),
              closures / 100);
    EXPECT_LT(absolute_trajectory_error(result.vertices, clean).translation, 0.2);
  }
}

}  // namespace
}  // namespace surefoot::test
