#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "commands.hpp"
#include "demos.hpp"

namespace surefoot::cli {
namespace {

struct DemoArguments {
  std::string name;  ///< Empty for all.
  std::string folder = "surefoot-demo";
  std::uint64_t seed = 1;
};

struct Demo {
  std::string_view name;
  int (*run)(const DemoRun&);
};
constexpr std::array demos{Demo{"pose-graph", demo_pose_graph}, Demo{"corridor", demo_corridor},
                           Demo{"pilings", demo_pilings}, Demo{"loop-closure", demo_loop_closure},
                           Demo{"stereo", demo_stereo}};

std::vector<std::string> demo_names() {
  std::vector<std::string> names;
  names.reserve(demos.size());
  for (const Demo& demo : demos) names.emplace_back(demo.name);
  return names;
}

void declare_demo(CLI::App& command, DemoArguments& a) {
  command.add_option("NAME", a.name, "One demo (default: all)")->check(CLI::IsMember(demo_names()));
  command.add_option("-o,--output", a.folder, "The folder for the plots")
      ->type_name("DIR")
      ->capture_default_str();
  command.add_option("--seed", a.seed, "For the simulators")->capture_default_str();
}

int run_demo(const CommonArguments& common, const DemoArguments& arguments) {
  Context context(common.context);
  if (common.plot.empty()) make_folder(arguments.folder);
  int status = exit_usable;
  bool first = true;
  for (const Demo& demo : demos) {
    if (!arguments.name.empty() && arguments.name != demo.name) continue;
    std::filesystem::path plot = std::filesystem::path(arguments.folder) / fmt::format("{}.svg", demo.name);
    if (!common.plot.empty()) {
      // The first demo takes the given name; later ones add theirs to it.
      plot = common.plot;
      if (!first) plot.replace_filename(fmt::format("{}-{}.svg", plot.stem().string(), demo.name));
    }
    first = false;
    status = std::max(status, demo.run({common, context, arguments.seed, plot}));
  }
  return status;
}

}  // namespace

Runner demo_command(CLI::App& command) { return bind_command(command, declare_demo, run_demo); }

}  // namespace surefoot::cli
