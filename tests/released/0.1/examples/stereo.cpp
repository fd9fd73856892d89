// A camera's motion, although most of the matches are on a moving lorry. StereoOdometry starts from images.

#include <iostream>
#include <surefoot/surefoot.hpp>

int main() try {
  surefoot::SimulateMatchesOptions options;
  options.model = surefoot::WrongMatch::moving_object;
  options.rate = 0.7;
  const surefoot::SimulatedMatches scene = surefoot::simulate_matches(options);

  surefoot::Context context;
  const surefoot::MotionResult motion = surefoot::estimate_motion(context, scene.rig, scene.frame);

  std::cout << motion.message << '\n' << motion.T_previous_current.matrix() << '\n';
  return motion.usable() && motion.T_previous_current.isApprox(scene.T_previous_current, 0.02) ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
