#pragma once

#include <CLI/CLI.hpp>
#include <functional>
#include <memory>

#include "console.hpp"
#include "surefoot/loop_closure_io.hpp"
#include "surefoot/mapping.hpp"
#include "surefoot/optimize.hpp"
#include "surefoot/registration.hpp"

namespace surefoot::cli {

/// Runs a command once its flags are parsed, and returns the exit status.
using Runner = std::function<int(const CommonArguments&)>;

/// Gives a command its arguments, which `declare` ties to flags and `run` reads.
template <class Arguments>
Runner bind_command(CLI::App& command, void (*declare)(CLI::App&, Arguments&),
                    int (*run)(const CommonArguments&, const Arguments&)) {
  const auto arguments = std::make_shared<Arguments>();
  declare(command, *arguments);
  return [arguments, run](const CommonArguments& common) { return run(common, *arguments); };
}

Runner optimize_command(CLI::App& command);
Runner register_command(CLI::App& command);
Runner map_command(CLI::App& command);
Runner localize_command(CLI::App& command);
Runner revisits_command(CLI::App& command);
Runner odometry_command(CLI::App& command);
Runner info_command(CLI::App& command);
Runner demo_command(CLI::App& command);
Runner check_command(CLI::App& command);
Runner bench_command(CLI::App& command);

/// Adds the places in turn, with a progress bar.
LoopResult verify_places(Context& context, const Places& places, const LoopOptions& options);

/// The JSON keys of a result.
Json describe(const PoseGraph2d& graph, const OptimizeResult2d& result);
Json describe(const PoseGraph3d& graph, const OptimizeResult3d& result);
Json describe(const MapResult& map);
Json describe(const LoopResult& result);
Json describe(const RegistrationResult& result);

}  // namespace surefoot::cli
