#include <fmt/format.h>

#include <numbers>

#include "commands.hpp"
#include "flags.hpp"
#include "surefoot/stereo_odometry.hpp"
#include "surefoot/trajectory_error.hpp"

namespace surefoot::cli {
namespace {

struct OdometryArguments {
  std::string folder;
  std::string output;
  std::string calibration;
  std::string truth;
  OdometryOptions options;
};

void declare_odometry(CLI::App& command, OdometryArguments& a) {
  command.add_option("SEQUENCE_DIR", a.folder, "A KITTI odometry sequence or raw drive")->required();
  command.add_option("-o,--output", a.output, "Write the left camera's poses in KITTI's format")
      ->type_name("POSES");
  command
      .add_option("--calib", a.calibration,
                  "calib.txt, calib_cam_to_cam.txt or their folder (default: found)")
      ->type_name("PATH");
  command.add_option("--truth", a.truth, "Report errors against these poses; line k is frame k")
      ->type_name("POSES");
  add_choice<MotionMethod>(command, "--method", a.options.motion.method,
                           {{"robust", MotionMethod::robust}, {"rd-cr", MotionMethod::rd_cr}},
                           "Ours, or the paper's (default: robust)");
  command.add_option("--features", a.options.features, "Corners to look for in each frame")
      ->capture_default_str();
  command.add_option("--max-disparity", a.options.max_disparity,
                     "In pixels (default: an eighth of the width)");
}

/// If the file has one line for each frame, they are paired in order. Otherwise line k belongs to frame
/// number k.
std::vector<Pose3d> read_truth(const std::string& path, const StereoSequence& sequence) {
  if (path.empty()) return {};
  std::vector<Pose3d> lines = read_trajectory(path);
  if (lines.size() == sequence.frames.size()) return lines;
  if (lines.size() <= sequence.frames.back().number)
    throw Error(fmt::format("{} has {} poses, but the frames go up to {}", path, lines.size(),
                            sequence.frames.back().number));
  std::vector<Pose3d> truth;
  truth.reserve(sequence.frames.size());
  for (const StereoFiles& frame : sequence.frames) truth.push_back(lines[frame.number]);
  return truth;
}

OdometryResult add_files(StereoOdometry& odometry, const StereoFiles& files) {
  Image left;
  Image right;
  try {
    if (files.left.empty() || files.right.empty())
      throw Error(fmt::format("the {} image is missing", files.left.empty() ? "left" : "right"));
    left = read_image(files.left);
    right = read_image(files.right);
  } catch (const Error& error) {
    OdometryResult step = odometry.add({}, {});
    step.message += fmt::format(" The cause: {}.", error.what());
    return step;
  }
  try {
    return odometry.add(left, right);
  } catch (const Error& error) {
    throw Error(fmt::format("{} and {}: {}", files.left.string(), files.right.string(), error.what()));
  }
}

/// How many frames are missing before each one, by the usual step between their numbers.
std::vector<long> gaps_in(const std::vector<StereoFiles>& frames) {
  std::vector<double> steps(frames.size());
  for (std::size_t k = 1; k < frames.size(); ++k)
    steps[k] = static_cast<double>(frames[k].number - frames[k - 1].number);
  std::vector<double> sorted = steps;
  std::ranges::sort(sorted);
  // Longer gaps are cut to this many frames, since a constant-velocity prediction is useless by then.
  constexpr double max_gap = 100;
  std::vector<long> gaps(frames.size());
  for (std::size_t k = 1; k < frames.size(); ++k)
    gaps[k] = std::lround(std::min(steps[k] / sorted[sorted.size() / 2], max_gap)) - 1;
  return gaps;
}

/// Adds a step to the report on the whole run.
void note_step(const OdometryResult& step, std::uint64_t number, Report& run) {
  constexpr std::size_t max_warnings = 20;
  run.seconds += step.seconds;
  if (step.backend != Backend::cpu) run.backend = step.backend;
  if (step.status != Status::ok && run.warnings.size() < max_warnings)
    run.warnings.push_back(fmt::format("Frame {} is {}: {}", number,
                                       step.usable() ? to_string(step.status) : "bridged", step.message));
  for (const std::string& warning : step.warnings) {
    if (std::ranges::find(run.warnings, warning) == run.warnings.end()) run.warnings.push_back(warning);
  }
}

int run_odometry(const CommonArguments& common, const OdometryArguments& arguments) {
  Context context(common.context);
  const StereoSequence sequence = read_stereo_sequence(arguments.folder, arguments.calibration);
  const std::vector<Pose3d> truth = read_truth(arguments.truth, sequence);
  StereoOdometry odometry(context, sequence.rig, arguments.options);
  const ProgressCallback progress = progress_bar();
  Report run;
  std::vector<OdometryResult> steps;
  std::vector<Pose3d> poses;
  std::vector<std::uint64_t> failed;
  std::vector<std::uint64_t> doubtful;
  const std::vector<long> gaps = gaps_in(sequence.frames);
  for (const StereoFiles& files : sequence.frames) {
    for (long lost = 0; lost < gaps[steps.size()]; ++lost) odometry.add({}, {});
    OdometryResult& step = steps.emplace_back(add_files(odometry, files));
    step.matches = std::vector<StereoMatch>();
    step.inliers = std::vector<std::size_t>();
    note_step(step, files.number, run);
    poses.push_back(step.T_world_camera);
    if (!step.usable()) {
      failed.push_back(files.number);
    } else if (step.status != Status::ok) {
      doubtful.push_back(files.number);
    }
    if (progress)
      progress({"odometry", static_cast<double>(steps.size()) / static_cast<double>(sequence.frames.size())});
  }
  const bool measured =
      std::any_of(steps.begin() + (steps.size() > 1 ? 1 : 0), steps.end(), std::mem_fn(&Report::usable));
  run.status = measured ? Status::ok : Status::failed;
  run.message = fmt::format("Of {} frames, {} failed and {} are ambiguous or degenerate.", steps.size(),
                            failed.size(), doubtful.size());

  std::string summary =
      fmt::format("{}: {}\n  {}", to_string(run.status), run.message, time_and_backend(run));
  Json details = {
      {"frames", steps.size()}, {"failed_frames", failed.size()}, {"failed", failed}, {"doubtful", doubtful}};
  if (truth.size() > 1) {
    const OdometryError error = odometry_error(poses, truth);
    details.update(
        {{"motion_error", error.motion}, {"rotation_error", error.rotation}, {"drift", error.drift}});
    summary += fmt::format(
        "\n  mean motion error {:.2f}%, median rotation error {:.3f} degrees, end-point drift {:.2f}%",
        100 * error.motion, error.rotation * 180 / std::numbers::pi, 100 * error.drift);
  }
  if (measured && !arguments.output.empty()) {
    write_trajectory(arguments.output, poses, TrajectoryFormat::kitti);
    summary += "\n  wrote " + arguments.output;
  }
  if (!common.plot.empty()) {
    write_plot(common.plot, steps, truth);
    summary += "\n  wrote " + common.plot;
  }
  return print_outcome(common, run, details, summary);
}

}  // namespace

Runner odometry_command(CLI::App& command) { return bind_command(command, declare_odometry, run_odometry); }

}  // namespace surefoot::cli
