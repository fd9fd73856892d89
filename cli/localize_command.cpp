#include <fmt/format.h>

#include "commands.hpp"
#include "flags.hpp"
#include "surefoot/loop_closure_io.hpp"

namespace surefoot::cli {
namespace {

struct LocalizeArguments {
  std::string places;
  LoopOptions options;
};

void declare_localize(CLI::App& command, LocalizeArguments& a) {
  command.add_option("PLACES", a.places, "A JSON file that names the calibration, clouds and images")
      ->required();
  add_loop_closure(command, a.options);
  command
      .add_option("--enough-places", a.options.enough_places,
                  "Stop once this many more places agree than disagree")
      ->capture_default_str();
}

std::string closure_summary(const LoopResult& result) {
  std::string text = fmt::format("{}: {}\n", to_string(result.verdict), result.message);
  for (std::size_t k = 0; const PlaceResult& place : result.places)
    text += fmt::format("  place {}: {}. {}\n", k++, to_string(place.verdict), place.reason);
  if (result.usable()) text += pose_lines("T_reference_source", result.T_reference_source);
  return text + "  " + time_and_backend(result);
}

int run_localize(const CommonArguments& common, const LocalizeArguments& arguments) {
  arguments.options.validate();
  Context context(common.context);
  const Places places = read_places(arguments.places);
  LoopResult result = verify_places(context, places, arguments.options);
  std::string summary = closure_summary(result);
  if (!common.plot.empty()) {
    write_plot(common.plot, places.places[0].reference(), places.places[0].source(), result);
    summary += "\n  wrote " + common.plot;
  }
  return print_outcome(common, result, describe(result), summary);
}

}  // namespace

LoopResult verify_places(Context& context, const Places& places, const LoopOptions& options) {
  LoopVerifier verifier(context, places.rig, options);
  const ProgressCallback progress = progress_bar();
  std::vector<std::string> warnings = places.warnings;
  LoopResult result;
  for (const Place& place : places.places) {
    if (progress)
      progress({"verifying",
                static_cast<double>(result.places.size()) / static_cast<double>(places.places.size())});
    // A finished verifier ignores its keyframes, so do not load them.
    const Keyframe reference = result.finished ? Keyframe() : place.reference();
    const Keyframe source = result.finished ? Keyframe() : place.source();
    for (const Keyframe* keyframe : {&reference, &source}) {
      for (const std::string& warning : keyframe->cloud.warnings)
        warnings.push_back(fmt::format("Place {}: {}", result.places.size(), warning));
    }
    result = verifier.add(reference, source);
  }
  result.warnings.insert(result.warnings.begin(), warnings.begin(), warnings.end());
  return result;
}

Json describe(const LoopResult& result) {
  Json places = Json::array();
  for (const PlaceResult& place : result.places) {
    places.push_back({{"verdict", to_string(place.verdict)},
                      {"reason", place.reason},
                      {"T_reference_source", json_rows(place.T_reference_source.matrix())},
                      {"overlap", place.overlap},
                      {"patches", place.patches},
                      {"patches_found", place.patches_found}});
  }
  return {{"verdict", to_string(result.verdict)},
          {"T_reference_source", json_rows(result.T_reference_source.matrix())},
          {"covariance", json_rows(result.covariance)},
          {"places", places}};
}

Runner localize_command(CLI::App& command) { return bind_command(command, declare_localize, run_localize); }

}  // namespace surefoot::cli
