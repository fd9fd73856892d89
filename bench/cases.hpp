#pragma once

#include <CLI/CLI.hpp>

#include "peak_memory.hpp"

// Surefoot's side of the benchmarks. Each subcommand runs one case and prints JSON lines for a Python driver.

namespace surefoot::bench {

void add_graph_case(CLI::App& app);
void add_online_case(CLI::App& app);
void add_cloud_case(CLI::App& app);
void add_patch_case(CLI::App& app);
void add_place_cases(CLI::App& app);
void add_route_case(CLI::App& app);
void add_stereo_cases(CLI::App& app);
void add_scene_trials(CLI::App& app);

}  // namespace surefoot::bench
