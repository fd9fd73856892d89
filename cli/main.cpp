#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <csignal>
#include <functional>
#include <map>

#include "commands.hpp"
#include "flags.hpp"

namespace surefoot::cli {
namespace {

class Program {
 public:
  Program() {
    app_.set_version_flag("--version", "surefoot " + std::string(version()));
    app_.require_subcommand(1);
    app_.footer("Example:\n  surefoot optimize intel.g2o -o out.g2o");
    add_command("optimize", "Optimise pose graphs, rejecting false loop closures",
                "optimize intel.g2o -o out.g2o --plot out.svg", optimize_command);
    add_command("register", "Align two point clouds, and say which directions they leave free",
                "register target.ply source.ply --plot out.svg", register_command);
    add_command("map", "Build a map from a folder of scans, closing loops with partial factors",
                "map scans --odometry poses.txt -o out", map_command);
    add_command("localize", "Verify a loop closure from clouds and images",
                "localize places.json --plot out.svg", localize_command);
    add_command("revisits", "Find and verify the loop closures of a whole sequence",
                "revisits redkitchen/seq-01 --plot out.svg", revisits_command);
    add_command("odometry", "Follow a stereo camera through a KITTI sequence",
                "odometry sequences/06 -o poses.txt --plot out.svg", odometry_command);
    add_command("info", "Say what a graph or cloud file holds", "info intel.g2o", info_command);
    add_command("demo", "Run the solvers on simulated data and write plots", "demo pose-graph -o plots",
                demo_command);
    add_command("check", "List the GPUs and test each hot path against the reference", "check --backend cuda",
                check_command);
    add_command("bench", "Time each hot path on every backend, over batch sizes", "bench gnc --max-batch 64",
                bench_command);
  }

  int run(int argc, char** argv) {
    try {
      app_.parse(argc, argv);
    } catch (const CLI::Success& request) {
      return app_.exit(request);
    } catch (const CLI::ParseError& error) {
      common_.json = std::any_of(argv, argv + argc, [](std::string_view word) { return word == "--json"; });
      return print_error(common_, usage_error(error, argc > 1 ? argv[1] : ""));
    }
    // OpenCV has threads of its own, which only a limit on the whole process reaches.
    const int threads =
        common_.context.threads > 0 ? common_.context.threads : tbb::info::default_concurrency();
    const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, threads);
    try {
      return runners_.at(app_.get_subcommands().front())(common_);
    } catch (const std::bad_alloc&) {
      return print_error(common_, "out of memory");
    } catch (const std::exception& error) {
      return print_error(common_, error.what());
    }
  }

 private:
  [[nodiscard]] std::string usage_error(const CLI::ParseError& error, const std::string& first_word) const {
    if (app_.get_subcommands().empty() && !first_word.empty()) {
      return "'" + first_word + "' is not a command; the command comes first (see surefoot --help)";
    }
    return std::string(error.what()) + " (see surefoot " + first_word + (first_word.empty() ? "" : " ") +
           "--help)";
  }

  void add_command(const std::string& name, const std::string& help, const std::string& example,
                   Runner (*declare)(CLI::App&)) {
    CLI::App& command = *app_.add_subcommand(name, help);
    command.footer("Example:\n  surefoot " + example);
    add_choice<Backend>(command, "--backend", common_.context.backend,
                        {{"auto", Backend::automatic},
                         {"cpu", Backend::cpu},
                         {"cuda", Backend::cuda},
                         {"reference", Backend::reference}},
                        "Where the hot paths run (default: auto)");
    command
        .add_option("--threads", common_.context.threads, "At most this many threads (default: one a core)")
        ->check(CLI::Range(0, 1 << 16).description(""));
    command.add_option("--device", common_.context.device, "Which GPU, as check lists them")
        ->capture_default_str();
    command
        .add_option("--gpu-threshold", common_.context.gpu_threshold,
                    "auto takes the GPU from this many edges or points in a batch")
        ->check(CLI::NonNegativeNumber.description(""))
        ->capture_default_str();
    command.add_flag("--json", common_.json, "Print one JSON object for each problem, and nothing else");
    command.add_option("--plot", common_.plot, "Draw the result")->type_name("FILE.svg");
    runners_[&command] = declare(command);
  }

  CLI::App app_{"Robust solvers for mapping pipelines.", "surefoot"};
  std::map<const CLI::App*, Runner> runners_;
  CommonArguments common_;
};

}  // namespace
}  // namespace surefoot::cli

int main(int argc, char** argv) try {
  // A file-size limit then shows as a failed write, which is cleaned up and reported.
  std::signal(SIGXFSZ, SIG_IGN);
  return surefoot::cli::Program().run(argc, argv);
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return surefoot::cli::exit_bad_input;
}
