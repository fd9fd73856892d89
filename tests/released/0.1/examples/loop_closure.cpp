// Verifies that two passes saw one place, however far the odometry has drifted. It links surefoot::vision.

#include <iostream>
#include <surefoot/surefoot.hpp>

int main() try {
  const surefoot::Places passes = surefoot::simulate_places();  // Or read_places(path).

  surefoot::Context context;
  surefoot::LoopVerifier verifier(context, passes.rig);
  surefoot::LoopResult closure;
  for (const surefoot::Place& place : passes.places) {
    closure = verifier.add(place.reference(), place.source());
    if (closure.finished) break;
  }

  std::cout << closure.message << '\n';
  if (!closure.usable()) return 1;
  const surefoot::Edge3d edge = surefoot::loop_factor(0, 100, closure);  // For a PoseGraph3d.
  std::cout << edge.T_from_to.matrix() << '\n';
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
