// Stereo odometry: simulated trials, the solve on matches from a file, and whole sequences.

#include <fmt/format.h>

#include <fstream>

#include "cases.hpp"
#include "surefoot/simulate_matches.hpp"
#include "surefoot/stereo_odometry.hpp"
#include "surefoot/trajectory_error.hpp"

namespace surefoot::bench {
namespace {

struct StereoCase {
  SimulateMatchesOptions scene;
  OdometryOptions options;
  int trials = 50;
  int repeats = 1;
  int threads = 1;
  std::string folder;
  std::string matches;  ///< Each line is a frame's number and the eight coordinates.
};

std::string row_major(const Pose3d& pose) {
  const Eigen::Matrix4d transposed = pose.matrix().transpose();
  return fmt::format("[{}]", fmt::join(transposed.data(), transposed.data() + 16, ", "));
}

void run_detection(StereoCase c) {
  Context context({.backend = Backend::cpu, .threads = 1});
  DecomposeOptions apg;
  apg.apg_iterations = 100;
  apg.iterations = 0;
  for (c.scene.seed = 1; c.scene.seed <= c.trials; ++c.scene.seed) {
    const SimulatedMatches scene = simulate_matches(c.scene);
    for (const auto& [name, options] : {std::pair{"rd-cr", DecomposeOptions{}}, {"apg", apg}}) {
      const std::vector<std::size_t> flagged =
          decompose(context, scene.rig, {scene.frame}, options)[0].outliers;
      const auto caught = std::ranges::count_if(
          flagged, [&](std::size_t k) { return std::ranges::binary_search(scene.outliers, k); });
      fmt::print("{{\"method\": \"{}\", \"outliers\": {}, \"flagged\": {}, \"caught\": {}}}\n", name,
                 scene.outliers.size(), flagged.size(), caught);
    }
  }
}

void run_motion_trials(StereoCase c) {
  Context context({.backend = Backend::cpu, .threads = 1});
  for (c.scene.seed = 1; c.scene.seed <= c.trials; ++c.scene.seed) {
    const SimulatedMatches scene = simulate_matches(c.scene);
    const MotionResult result = estimate_motion(context, scene.rig, scene.frame, c.options.motion);
    const double error = odometry_error({Pose3d::Identity(), result.T_previous_current},
                                        {Pose3d::Identity(), scene.T_previous_current})
                             .motion;
    fmt::print("{{\"status\": \"{}\", \"error\": {}, \"noise\": {}, \"seconds\": {}}}\n",
               to_string(result.status), error, result.noise, result.seconds);
  }
}

void run_solves(const StereoCase& c) {
  const StereoRig rig = read_stereo_sequence(c.folder).rig;
  std::map<int, StereoMatches> frames;
  std::ifstream file(c.matches);
  for (int number = 0; file >> number;) {
    StereoMatch& m = frames[number].matches.emplace_back();
    for (Pixel* view : {&m.previous_left, &m.previous_right, &m.left, &m.right}) file >> view->x >> view->y;
  }
  Context context({.backend = Backend::cpu, .threads = 1});
  std::vector<MotionResult> fastest(frames.size());
  for (int repeat = 0; repeat < c.repeats; ++repeat) {
    for (auto best = fastest.begin(); const auto& [number, frame] : frames) {
      MotionResult result = estimate_motion(context, rig, frame, c.options.motion);
      if (repeat == 0 || result.seconds < best->seconds) *best = std::move(result);
      ++best;
    }
  }
  for (const MotionResult& result : fastest)
    fmt::print("{{\"seconds\": {}, \"pose\": {}}}\n", result.seconds, row_major(result.T_previous_current));
}

void run_sequence(const StereoCase& c) {
  const StereoSequence sequence = read_stereo_sequence(c.folder);
  std::vector<std::pair<Image, Image>> images;
  images.reserve(sequence.frames.size());
  for (const StereoFiles& files : sequence.frames)
    images.emplace_back(read_image(files.left), read_image(files.right));
  Context context({.backend = Backend::cpu, .threads = c.threads});
  std::vector<OdometryResult> fastest(images.size());
  for (int repeat = 0; repeat < c.repeats; ++repeat) {
    StereoOdometry odometry(context, sequence.rig, c.options);
    for (std::size_t k = 0; k < images.size(); ++k) {
      OdometryResult step = odometry.add(images[k].first, images[k].second);
      if (repeat == 0 || step.seconds < fastest[k].seconds) fastest[k] = std::move(step);
    }
  }
  for (const OdometryResult& step : fastest) {
    std::vector<double> matches;
    for (const StereoMatch& m : step.matches) {
      for (const Pixel& view : {m.previous_left, m.previous_right, m.left, m.right})
        matches.insert(matches.end(), {view.x, view.y});
    }
    fmt::print(
        "{{\"status\": \"{}\", \"seconds\": {}, \"pose\": {}, \"inliers\": {}, \"noise\": {}, \"matches\": "
        "[{}]}}\n",
        to_string(step.status), step.seconds, row_major(step.T_previous_current), step.inliers.size(),
        step.noise, fmt::join(matches, ", "));
  }
}

}  // namespace

void add_stereo_cases(CLI::App& app) {
  const auto c = std::make_shared<StereoCase>();
  for (CLI::App* command : {app.add_subcommand("detection")->callback([c] { run_detection(*c); }),
                            app.add_subcommand("motion-trials")->callback([c] { run_motion_trials(*c); }),
                            app.add_subcommand("solves")->callback([c] { run_solves(*c); }),
                            app.add_subcommand("sequence")->callback([c] { run_sequence(*c); })}) {
    command->add_option("--count", c->scene.matches);
    command->add_option("--rate", c->scene.rate);
    command->add_option("--model", c->scene.model);
    command->add_option("--speed", c->scene.speed);
    command->add_option("--noise", c->scene.noise);
    command->add_option("--trials", c->trials);
    command->add_option("--method", c->options.motion.method);
    command->add_option("--rank-filter", c->options.motion.rank_filter);
    command->add_option("--features", c->options.features);
    command->add_option("--repeats", c->repeats, "Report the fastest of this many")
        ->check(CLI::PositiveNumber);
    command->add_option("--threads", c->threads);
    command->add_option("--folder", c->folder);
    command->add_option("--matches", c->matches);
  }
}

}  // namespace surefoot::bench
