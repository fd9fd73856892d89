// Times patch refinement between two images. Each line of the list is a centre and a guess.

#include <fmt/format.h>

#include <fstream>

#include "cases.hpp"
#include "surefoot/patches.hpp"

namespace surefoot::bench {
namespace {

struct PatchCase {
  std::string reference;
  std::string source;
  std::string list;
  std::string search = "correlation";
  PatchOptions options;
  int repeats = 1;
};

void run_patch_case(PatchCase c) {
  if (c.search != "correlation")
    c.options.search = c.search == "phase" ? PatchSearch::phase : PatchSearch::none;
  std::vector<Patch> patches;
  std::ifstream list(c.list);
  for (Patch patch; list >> patch.centre.x >> patch.centre.y >> patch.guess.x >> patch.guess.y;)
    patches.push_back(patch);
  const Image reference = read_image(c.reference);
  const Image source = read_image(c.source);
  Context context({.backend = Backend::cpu, .threads = 1});
  PatchResult result;
  double seconds = HUGE_VAL;
  for (int repeat = 0; repeat < c.repeats; ++repeat) {
    result = refine_patches(context, {reference, source}, patches, c.options);
    seconds = std::min(seconds, result.seconds);
  }
  std::vector<double> found;
  for (const PatchMatch& match : result.matches)
    found.insert(found.end(),
                 {match.position.x, match.position.y, match.status == PatchStatus::ok ? 1.0 : 0.0});
  fmt::print("{{\"seconds\": {}, \"found\": [{}]}}\n", seconds, fmt::join(found, ", "));
}

}  // namespace

void add_patch_case(CLI::App& app) {
  const auto c = std::make_shared<PatchCase>();
  CLI::App& command = *app.add_subcommand("patches")->callback([c] { run_patch_case(*c); });
  command.add_option("--reference", c->reference);
  command.add_option("--source", c->source);
  command.add_option("--list", c->list);
  command.add_option("--search", c->search)->check(CLI::IsMember({"correlation", "phase", "none"}));
  command.add_option("--levels", c->options.levels);
  command.add_option("--repeats", c->repeats, "Report the fastest of this many")->check(CLI::PositiveNumber);
}

}  // namespace surefoot::bench
