// Aligns two scans of a corridor, and prints what they leave free.

#include <iostream>
#include <surefoot/surefoot.hpp>

int main() try {
  surefoot::SimulateScansOptions scene;
  scene.scene = surefoot::Scene::corridor;
  const surefoot::SimulatedScans scans = surefoot::simulate_scans(scene);  // Or read_point_cloud(path).

  surefoot::Context context;
  const surefoot::RegistrationTarget target(context, scans.target);  // Prepared once, for many scans.
  const surefoot::RegistrationResult match =
      surefoot::align(context, target, scans.source, Eigen::Isometry3d::Identity());

  std::cout << match.message << '\n' << match.T_target_source.matrix() << '\n';
  return match.usable() && match.free_directions.size() == 1 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
