// Loop closure: the time of one real place, and the trials of the paper's Table I on the simulator.

#include <fmt/format.h>

#include <numbers>

#include "cases.hpp"
#include "surefoot/simulate_places.hpp"

namespace surefoot::bench {
namespace {

struct PlaceCase {
  std::string places;
  int threads = 1;
  int repeats = 1;
};

void run_place_case(const PlaceCase& c) {
  const Places places = read_places(c.places);
  const Keyframe reference = places.places[0].reference();
  const Keyframe source = places.places[0].source();
  Context context({.backend = Backend::cpu, .threads = c.threads});
  LoopResult result;
  double seconds = HUGE_VAL;
  for (int repeat = 0; repeat < c.repeats; ++repeat) {
    result = LoopVerifier(context, places.rig).add(reference, source);
    seconds = std::min(seconds, result.seconds);
  }
  fmt::print("{{\"seconds\": {}, \"verdict\": \"{}\", \"pose\": [{}], \"megabytes\": {}}}\n", seconds,
             to_string(result.verdict),
             fmt::join(result.T_reference_source.matrix().reshaped<Eigen::RowMajor>(), ", "),
             peak_megabytes());
}

/// Every method from every level of guess, on one scene and seed.
void run_place_trials(SimulatePlacesOptions scene) {
  Context context({.backend = Backend::cpu, .threads = 1});
  for (const double unit : {1.0, std::numbers::pi / 180}) {
    for (const double level : {0.1, 1.0, 10.0}) {
      scene.translation_offset = 5 * level;
      scene.rotation_offset = unit * level;
      const SimulatedPlaces passes = simulate_places(scene);
      std::vector<std::pair<Keyframe, Keyframe>> keyframes;
      keyframes.reserve(passes.places.size());
      for (const Place& place : passes.places) keyframes.emplace_back(place.reference(), place.source());
      for (int method = 0; method <= static_cast<int>(LoopMethod::photogeo_seq_plus); ++method) {
        LoopOptions options;
        options.method = static_cast<LoopMethod>(method);
        LoopVerifier verifier(context, passes.rig, options);
        LoopResult result;
        for (const auto& [reference, source] : keyframes) result = verifier.add(reference, source);
        const Pose3d error = passes.truth[0].inverse() * result.T_reference_source;
        fmt::print(
            "{{\"degrees\": {}, \"level\": {}, \"method\": {}, \"accepted\": {}, \"metres\": {}, "
            "\"radians\": {}}}\n",
            unit < 1, level, method, result.usable(), error.translation().norm(),
            Eigen::AngleAxisd(error.linear()).angle());
      }
    }
  }
}

}  // namespace

void add_place_cases(CLI::App& app) {
  const auto c = std::make_shared<PlaceCase>();
  CLI::App& one = *app.add_subcommand("place")->callback([c] { run_place_case(*c); });
  one.add_option("--places", c->places);
  one.add_option("--threads", c->threads);
  one.add_option("--repeats", c->repeats, "Report the fastest of this many")->check(CLI::PositiveNumber);

  const auto scene = std::make_shared<SimulatePlacesOptions>();
  CLI::App& trials = *app.add_subcommand("place-trials")->callback([scene] { run_place_trials(*scene); });
  trials.add_option("--scene", scene->scene);
  trials.add_option("--seed", scene->seed);
}

}  // namespace surefoot::bench
