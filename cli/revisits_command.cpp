#include <fmt/format.h>

#include "commands.hpp"
#include "flags.hpp"
#include "surefoot/loop_closure_io.hpp"

namespace surefoot::cli {
namespace {

struct RevisitsArguments {
  std::string folder;
  RevisitOptions options;
};

void declare_revisits(CLI::App& command, RevisitsArguments& a) {
  command.add_option("SEQUENCE_DIR", a.folder, "A KITTI raw drive, or a 7-Scenes or TUM RGB-D folder")
      ->required();
  command.add_option("--min-gap", a.options.min_gap, "Frames between the two ends of a closure")
      ->check(CLI::PositiveNumber.description(""))
      ->capture_default_str();
  command
      .add_option("--max-candidates", a.options.max_candidates, "Earlier frames to verify for each keyframe")
      ->capture_default_str();
  add_loop_closure(command, a.options.loop);
}

int run_revisits(const CommonArguments& common, const RevisitsArguments& arguments) {
  RevisitOptions options = arguments.options;
  options.validate();
  options.loop.progress = progress_bar();
  Context context(common.context);
  const Sequence sequence = read_sequence(arguments.folder);
  const RevisitResult result = find_revisits(context, sequence, options);

  std::string summary = fmt::format("{}: {}\n", to_string(result.status), result.message);
  Json closures = Json::array();
  for (const auto& [reference, source, closure] : result.loop_closures) {
    summary += fmt::format("  {} and {}: {}\n", reference, source, closure.message);
    closures.push_back({{"reference", reference},
                        {"source", source},
                        {"T_reference_source", json_rows(closure.T_reference_source.matrix())},
                        {"covariance", json_rows(closure.covariance)}});
  }
  summary += "  " + time_and_backend(result);
  if (!common.plot.empty()) {
    write_plot(common.plot, sequence, result);
    summary += "\n  wrote " + common.plot;
  }
  const Json details = {{"frames", sequence.frames.size()},
                        {"keyframes", result.keyframes},
                        {"candidates", result.candidates},
                        {"loop_closures", closures}};
  return print_outcome(common, result, details, summary);
}

}  // namespace

Runner revisits_command(CLI::App& command) { return bind_command(command, declare_revisits, run_revisits); }

}  // namespace surefoot::cli
