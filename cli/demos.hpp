#pragma once

#include "console.hpp"

// Each demo simulates a problem, solves it, draws it and prints the outcome. It returns the exit status.

namespace surefoot::cli {

struct DemoRun {
  const CommonArguments& common;
  Context& context;
  std::uint64_t seed;
  std::filesystem::path plot;
};

int demo_pose_graph(const DemoRun& run);
int demo_corridor(const DemoRun& run);
int demo_pilings(const DemoRun& run);
int demo_loop_closure(const DemoRun& run);
int demo_stereo(const DemoRun& run);

}  // namespace surefoot::cli
