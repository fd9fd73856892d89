#include <fmt/format.h>

#include <cstring>
#include <map>

#include "commands.hpp"
#include "flags.hpp"

namespace surefoot::cli {
namespace {

using Path = std::filesystem::path;

struct MapArguments {
  std::string scans;
  std::string odometry;
  std::string output;
  ReadCloudOptions reading;
  MapperOptions options;
};

void declare_map(CLI::App& command, MapArguments& a) {
  command.add_option("SCANS_DIR", a.scans, "A folder of clouds, taken in the order of their names")
      ->required();
  command
      .add_option("--odometry", a.odometry,
                  "KITTI or TUM poses, one for each scan (default: scan-to-submap ICP)")
      ->type_name("FILE");
  command.add_option("-o,--output", a.output, "The folder for trajectory.txt, graph.g2o and map.ply")
      ->type_name("DIR")
      ->required();
  command.add_option("--submap-scans", a.options.submap_scans,
                     "Scans in a submap (default: by the distance moved)");
  command.add_option("--max-candidates", a.options.max_candidates, "Earlier submaps to align each with")
      ->capture_default_str();
  command.add_option("--translation-drift", a.options.translation_drift, "Of the odometry, after one metre")
      ->capture_default_str();
  command.add_option("--rotation-drift", a.options.rotation_drift, "The same in radians")
      ->capture_default_str();
  command.add_flag("--drift-free-zpr", a.options.drift_free_zpr,
                   "The odometry's depth, pitch and roll do not drift");
  command.add_option("--z-deviation", a.options.z_deviation, "The noise of that depth")
      ->capture_default_str();
  command.add_option("--tilt-deviation", a.options.tilt_deviation, "Of that pitch and roll, in radians")
      ->capture_default_str();
  add_registration(command, a.options.registration);
  add_reading(command, a.reading);
}

/// The files of the folder's commonest kind of cloud, or of its subfolders' if it has none. scan9 precedes
/// scan10.
std::vector<Path> find_scans(const Path& folder, std::vector<std::string>& warnings) {
  std::error_code error;
  if (!std::filesystem::is_directory(folder, error))
    throw Error(fmt::format("{}: this is not a folder", folder.string()));
  std::map<Path, std::vector<Path>> by_extension;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(
           folder, std::filesystem::directory_options::skip_permission_denied)) {
    if (entry.is_directory(error) || entry.path().filename().string().starts_with('.')) continue;
    by_extension[entry.path().extension()].push_back(entry.path());
  }
  const auto is_cloud = [](const Path& file) {
    try {
      return is_point_cloud_file(file);
    } catch (const Error&) {
      return false;
    }
  };
  std::vector<Path> scans;
  std::size_t passed_over = 0;
  for (auto& [extension, files] : by_extension) {
    const auto is_deeper = [&](const Path& file) {
      return file.lexically_relative(folder).has_parent_path();
    };
    if (!std::ranges::all_of(files, is_deeper)) std::erase_if(files, is_deeper);
    if (!std::ranges::any_of(files, is_cloud)) continue;
    if (files.size() > scans.size()) files.swap(scans);
    passed_over += files.size();
  }
  if (scans.empty()) throw Error(fmt::format("{}: the folder holds no point clouds", folder.string()));
  if (passed_over > 0)
    warnings.push_back(fmt::format("Took the {} files as the scans, and passed over {} of other kinds.",
                                   scans[0].extension().string(), passed_over));
  std::ranges::sort(scans,
                    [](const Path& a, const Path& b) { return ::strverscmp(a.c_str(), b.c_str()) < 0; });
  return scans;
}

MapResult map_scans(Context& context, const MapArguments& arguments, const std::vector<Path>& scans,
                    const std::vector<Pose3d>& odometry, std::vector<std::string>& warnings) {
  // Each add(), and then map(), takes an equal part of the bar.
  std::size_t finished_calls = 0;
  MapperOptions options = arguments.options;
  if (const ProgressCallback bar = progress_bar()) {
    options.progress = [&, bar](const Progress& call) {
      return bar({"mapping", (static_cast<double>(finished_calls) + call.fraction) /
                                 static_cast<double>(scans.size() + 1)});
    };
  }
  Mapper mapper(context, options);
  for (std::size_t k = 0; k < scans.size(); ++k) {
    PointCloud cloud;
    try {
      cloud = read_point_cloud(scans[k], arguments.reading);
    } catch (const Error& error) {
      warnings.push_back(fmt::format("Skipped a scan: {}.", error.what()));
    }
    const ScanResult result = odometry.empty() ? mapper.add(cloud) : mapper.add(cloud, odometry[k]);
    ++finished_calls;
    if (!result.usable() && !cloud.points.empty())
      warnings.push_back(fmt::format("Skipped {}: {}", scans[k].string(), result.message));
  }
  return mapper.map();
}

int run_map(const CommonArguments& common, const MapArguments& arguments) {
  Context context(common.context);
  std::vector<std::string> warnings;
  const std::vector<Path> scans = find_scans(arguments.scans, warnings);
  const std::vector<Pose3d> odometry =
      arguments.odometry.empty() ? std::vector<Pose3d>() : read_trajectory(arguments.odometry);
  if (!odometry.empty() && odometry.size() != scans.size()) {
    throw Error(fmt::format("{} has {} poses, but {} has {} scans", arguments.odometry, odometry.size(),
                            arguments.scans, scans.size()));
  }
  make_folder(arguments.output);
  MapResult map = map_scans(context, arguments, scans, odometry, warnings);
  map.warnings.insert(map.warnings.begin(), warnings.begin(), warnings.end());

  std::string summary =
      fmt::format("{}: {}\n  {}", to_string(map.status), map.message, time_and_backend(map));
  if (map.usable()) {
    const Path folder = arguments.output;
    write_trajectory(folder / "trajectory.txt", map.trajectory, TrajectoryFormat::kitti);
    write_pose_graph(folder / "graph.g2o", map.graph);
    write_point_cloud(folder / "map.ply", map.cloud);
    summary += fmt::format("\n  wrote trajectory.txt, graph.g2o and map.ply in {}", arguments.output);
  }
  if (!common.plot.empty()) write_plot(common.plot, odometry, map);
  return print_outcome(common, map, describe(map), summary);
}

}  // namespace

Json describe(const MapResult& map) {
  return {{"scans", map.trajectory.size()},
          {"submaps", map.graph.vertices.size()},
          {"loop_closures", map.loop_closures},
          {"partial_closures", map.partial_closures},
          {"rejected_closures", map.rejected_closures},
          {"points", map.cloud.points.size()}};
}

Runner map_command(CLI::App& command) { return bind_command(command, declare_map, run_map); }

}  // namespace surefoot::cli
