#include "cases.hpp"

int main(int argc, char** argv) try {
  CLI::App app("One case of a benchmark.");
  app.require_subcommand(1);
  surefoot::bench::add_graph_case(app);
  surefoot::bench::add_online_case(app);
  surefoot::bench::add_cloud_case(app);
  surefoot::bench::add_patch_case(app);
  surefoot::bench::add_place_cases(app);
  surefoot::bench::add_route_case(app);
  surefoot::bench::add_scene_trials(app);
  surefoot::bench::add_stereo_cases(app);
  CLI11_PARSE(app, argc, argv);
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 2;
}
