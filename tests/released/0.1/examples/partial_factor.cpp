// ICP in a corridor corrects the odometry across it, and leaves it alone along it.

#include <iostream>
#include <surefoot/surefoot.hpp>

int main() try {
  surefoot::SimulateScansOptions scene;
  scene.scene = surefoot::Scene::corridor;
  const surefoot::SimulatedScans scans = surefoot::simulate_scans(scene);
  const surefoot::Pose3d odometry = scans.T_target_source * Eigen::Translation3d(0, 0, 0.2);

  surefoot::Context context;
  const auto match = surefoot::align(context, scans.target, scans.source, odometry);
  surefoot::PoseGraph3d graph;
  graph.add(surefoot::Edge3d{0, 1, odometry, 25 * surefoot::Matrix6d::Identity()});
  if (match.usable()) graph.add(surefoot::partial_factor(0, 1, match));
  const auto result = surefoot::optimize(context, graph);

  const double error =
      (result.vertices.at(1).T_world_pose.translation() - scans.T_target_source.translation()).norm();
  std::cout << match.message << "\nThe error falls from 0.2 m to " << error << " m.\n";
  return error < 0.05 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
