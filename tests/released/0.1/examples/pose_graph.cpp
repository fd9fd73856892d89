// A robot drives round a square twice. One loop closure is false.

#include <cmath>
#include <cstdio>
#include <surefoot/surefoot.hpp>

int main() try {
  const Eigen::Matrix3d information = Eigen::Vector3d(400, 400, 2500).asDiagonal();
  const surefoot::Pose2d side{10, 0, M_PI / 2};

  surefoot::PoseGraph2d graph;
  for (surefoot::PoseId id = 0; id < 4; ++id) graph.edges.push_back({id, id + 1, side, information});
  graph.edges.push_back({0, 4, {0.02, -0.01, 0}, information});

  surefoot::Context context;
  const auto first_lap = surefoot::optimize(context, graph);

  for (surefoot::PoseId id = 4; id < 8; ++id) graph.edges.push_back({id, id + 1, side, information});
  graph.edges.push_back({4, 8, {0, 0.03, 0}, information, surefoot::Trust::trusted});
  graph.edges.push_back({1, 7, {0, 0, 0}, information});  // Opposite corners, taken for one place.
  const auto result = surefoot::reoptimize(context, graph, first_lap);

  std::puts(result.message.c_str());
  return result.usable() && result.rejected == std::vector<std::size_t>{graph.edges.size() - 1} ? 0 : 1;
} catch (const std::exception& error) {
  std::puts(error.what());
  return 1;
}
