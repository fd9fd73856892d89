#include "demos.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "commands.hpp"
#include "surefoot/point_cloud_io.hpp"
#include "surefoot/pose_graph_io.hpp"
#include "surefoot/simulate_graph.hpp"
#include "surefoot/simulate_matches.hpp"
#include "surefoot/simulate_places.hpp"
#include "surefoot/simulate_route.hpp"
#include "surefoot/simulate_scans.hpp"
#include "surefoot/stereo_odometry.hpp"
#include "surefoot/trajectory_error.hpp"

namespace surefoot::cli {

int demo_pose_graph(const DemoRun& run) {
  auto [graph, truth] = simulate_graph_2d({.poses = 2000, .rotation_noise = 0.01, .seed = run.seed});
  const std::vector<std::size_t> outliers = add_outliers(graph, truth, {.rate = 0.3, .seed = run.seed});
  OptimizeOptions options;
  options.progress = progress_bar();
  const OptimizeResult2d result = optimize(run.context, graph, options);
  write_plot(run.plot, graph, result);

  const auto caught = std::ranges::count_if(
      result.rejected, [&](std::size_t edge) { return std::ranges::binary_search(outliers, edge); });
  const double before = absolute_trajectory_error(graph.vertices, truth).translation;
  const double after = absolute_trajectory_error(result.vertices, truth).translation;
  Json details = {{"demo", "pose-graph"},
                  {"plot", run.plot.string()},
                  {"outliers", outliers.size()},
                  {"ate_before", before},
                  {"ate", after}};
  details.update(describe(graph, result));
  return print_outcome(
      run.common, result, details,
      fmt::format("pose-graph: a simulated drive through a town, with {} false loop closures\n"
                  "  rejected {} false and {} true ones, in {}\n"
                  "  position error {:.2f} m by odometry, {:.2f} m after\n  wrote {}",
                  outliers.size(), caught, result.rejected.size() - caught, time_and_backend(result), before,
                  after, run.plot.string()));
}

int demo_corridor(const DemoRun& run) {
  const SimulatedScans scans =
      simulate_scans({.scene = Scene::corridor, .model = ScanModel::lidar, .seed = run.seed});
  // Odometry that is right along the corridor, and off across it.
  const Eigen::Vector3d along = scans.free_directions.front().head<3>();
  const Eigen::Vector3d up = (Eigen::Vector3d::UnitZ() - along.z() * along).normalized();
  const Pose3d guess =
      scans.T_target_source * Eigen::Translation3d(0.3 * up.cross(along)) * Eigen::AngleAxisd(0.03, up);
  const RegistrationResult result = align(run.context, scans.target, scans.source, guess);
  RegistrationOptions plain;
  plain.rule = DegeneracyRule::none;
  const RegistrationResult slid = align(run.context, scans.target, scans.source, guess, plain);
  write_plot(run.plot, scans.target, scans.source, guess, result);

  const auto error = [&](const Pose3d& pose) {
    return (pose.translation() - scans.T_target_source.translation()).norm();
  };
  Json details = {{"demo", "corridor"},
                  {"plot", run.plot.string()},
                  {"error_before", error(guess)},
                  {"error", error(result.T_target_source)},
                  {"error_plain_icp", error(slid.T_target_source)}};
  details.update(describe(result));
  return print_outcome(
      run.common, result, details,
      fmt::format("corridor: two simulated LiDAR scans with both ends out of range, in {}\n  {}\n"
                  "  position error {:.3f} m before, {:.3f} m after, {:.3f} m with plain ICP\n  wrote {}",
                  time_and_backend(result), result.message, error(guess), error(result.T_target_source),
                  error(slid.T_target_source), run.plot.string()));
}

int demo_pilings(const DemoRun& run) {
  const SimulatedRoute route = simulate_route({.route = Route::pilings, .seed = run.seed});
  Mapper mapper(run.context, route.mapper);
  for (std::size_t k = 0; k < route.odometry.size(); ++k) mapper.add(route.scan(k), route.odometry[k]);
  const MapResult map = mapper.map();
  write_plot(run.plot, route.odometry, map);

  const double before = map_error(route, route.odometry);
  const double after = map_error(route, map.trajectory);
  Json details = {
      {"demo", "pilings"}, {"plot", run.plot.string()}, {"error_before", before}, {"error", after}};
  details.update(describe(map));
  return print_outcome(
      run.common, map, details,
      fmt::format("pilings: a simulated sonar circles three pilings twice, mapped in {}\n  {}\n"
                  "  map error {:.2f} m by odometry, {:.2f} m after\n  wrote {}",
                  time_and_backend(map), map.message, before, after, run.plot.string()));
}

int demo_loop_closure(const DemoRun& run) {
  SimulatedPlaces passes = simulate_places({.scene = TexturedScene::corridor, .seed = run.seed});
  // Place recognition has paired one source with another corridor of the same shape.
  const SimulatedPlaces other =
      simulate_places({.scene = TexturedScene::corridor, .places = 1, .seed = run.seed + 1});
  passes.places.insert(passes.places.begin() + 1, {other.places[0].reference, passes.places[0].source});
  const LoopResult result = verify_places(run.context, passes, {});
  const Keyframe reference = passes.places[0].reference();
  const Keyframe source = passes.places[0].source();
  write_plot(run.plot, reference, source, result);

  const auto error = [&](const Pose3d& pose) {
    return (pose.translation() - passes.truth[0].translation()).norm();
  };
  const double before = error(reference.state.T_world_sensor.inverse() * source.state.T_world_sensor);
  Json details = {{"demo", "loop-closure"},
                  {"plot", run.plot.string()},
                  {"error_before", before},
                  {"error", error(result.T_reference_source)}};
  details.update(describe(result));
  return print_outcome(
      run.common, result, details,
      fmt::format("loop-closure: two simulated passes along a flat-walled corridor, verified in {}\n  {}\n"
                  "  the wrong place among them is {}\n  position error {:.2f} m by odometry, {:.3f} m "
                  "after\n  wrote {}",
                  time_and_backend(result), result.message, to_string(result.places[1].verdict), before,
                  error(result.T_reference_source), run.plot.string()));
}

int demo_stereo(const DemoRun& run) {
  constexpr int count = 30;
  StereoRig rig;
  std::vector<StereoMatches> frames(count);
  std::vector<Pose3d> truth(count + 1, Pose3d::Identity());
  for (int k = 0; k < count; ++k) {
    const SimulatedMatches scene = simulate_matches({.matches = 1000,
                                                     .model = static_cast<WrongMatch>(k % 3),
                                                     .rate = 0.5,
                                                     .seed = run.seed * count + k});
    rig = scene.rig;
    frames[k] = scene.frame;
    truth[k + 1] = truth[k] * scene.T_previous_current;
  }
  const std::vector<MotionResult> motions = estimate_motion(run.context, rig, frames);
  std::vector<OdometryResult> steps(count + 1);
  steps[0].status = Status::ok;
  std::vector<Pose3d> poses(count + 1, Pose3d::Identity());
  for (int k = 0; k < count; ++k) {
    poses[k + 1] = poses[k] * motions[k].T_previous_current;
    steps[k + 1] = {motions[k], poses[k + 1], {}};
  }
  write_plot(run.plot, steps, truth);

  const OdometryError error = odometry_error(poses, truth);
  const auto failed = count - std::ranges::count_if(motions, &Report::usable);
  Report report = static_cast<const Report&>(motions.front());
  report.status = failed == 0 ? Status::ok : Status::failed;
  report.message = fmt::format("Found {} of {} motions.", count - failed, count);
  const Json details = {{"demo", "stereo"},        {"plot", run.plot.string()},    {"frames", count + 1},
                        {"failed_frames", failed}, {"motion_error", error.motion}, {"drift", error.drift}};
  return print_outcome(
      run.common, report, details,
      fmt::format(
          "stereo: a simulated drive with half of the matches wrong or on a moving lorry, in {}\n  {}\n"
          "  mean motion error {:.2f}%, end-point drift {:.2f}%\n  wrote {}",
          time_and_backend(report), report.message, 100 * error.motion, 100 * error.drift,
          run.plot.string()));
}

}  // namespace surefoot::cli
