#include <fmt/format.h>

#include <numbers>

#include "commands.hpp"
#include "flags.hpp"

namespace surefoot::cli {
namespace {

struct RegisterArguments {
  std::string target;
  std::string source;
  std::string init;
  std::string output;
  std::vector<double> prior;
  bool estimate_normals = false;
  ReadCloudOptions reading;
  RegistrationOptions options;
};

void declare_register(CLI::App& command, RegisterArguments& a) {
  command.add_option("TARGET", a.target, "A PCD, PLY, KITTI .bin or text cloud")->required();
  command.add_option("SOURCE", a.source, "The cloud to move onto it")->required();
  command
      .add_option("--init", a.init, "The guess of T_target_source, a 4 x 4 matrix (default: the identity)")
      ->type_name("FILE");
  command
      .add_option("--prior", a.prior,
                  "How well the guess is known: standard deviations in the source's frame, inf for unknown")
      ->delimiter(',')
      ->expected(6)
      ->type_name("X,Y,Z,RX,RY,RZ");
  command.add_option("-o,--output", a.output, "Write the aligned source as .pcd or .ply")->type_name("OUT");
  command.add_flag("--estimate-normals", a.estimate_normals, "Ignore normals in the files");
  add_registration(command, a.options);
  add_reading(command, a.reading);
}

PoseGuess read_guess(const RegisterArguments& arguments) {
  PoseGuess guess;
  if (!arguments.init.empty()) guess.T_target_source = read_pose(arguments.init);
  for (int k = 0; const double deviation : arguments.prior) {
    if (!(deviation > 0))
      throw Error(fmt::format("--prior takes positive standard deviations or inf, not {}", deviation));
    guess.information(k, k) = 1 / (deviation * deviation);
    ++k;
  }
  return guess;
}

PointCloud moved_cloud(PointCloud cloud, const Pose3d& pose) {
  // A point at the origin marks a missing return, so it is not moved.
  for (Eigen::Vector3d& point : cloud.points) {
    if (!point.isZero(0)) point = pose * point;
  }
  for (Eigen::Vector3d& normal : cloud.normals) normal = pose.linear() * normal;
  return cloud;
}

std::string registration_summary(const RegistrationResult& result) {
  std::string text = fmt::format("{}: {}\n", to_string(result.status), result.message);
  if (result.usable()) {
    text += pose_lines("T_target_source", result.T_target_source);
    text += fmt::format("  observability {:.3f}; residual {:.3g}\n", fmt::join(result.observability, " "),
                        result.residual);
  }
  return text + fmt::format("  voxel {:.3g}, maximum distance {:.3g}, {} iterations, {}", result.voxel_size,
                            result.max_distance, result.iterations, time_and_backend(result));
}

int run_register(const CommonArguments& common, const RegisterArguments& arguments) {
  RegistrationOptions options = arguments.options;
  options.validate();
  options.progress = progress_bar();
  Context context(common.context);
  const PoseGuess guess = read_guess(arguments);
  const PointCloud target = read_point_cloud(arguments.target, arguments.reading);
  const PointCloud source = read_point_cloud(arguments.source, arguments.reading);
  const auto view = [&](const PointCloud& cloud) {
    return arguments.estimate_normals ? CloudView(cloud.points) : CloudView(cloud);
  };
  RegistrationResult result = align(context, view(target), view(source), guess, options);
  for (const std::string& warning : target.warnings)
    result.warnings.push_back(arguments.target + ": " + warning);
  for (const std::string& warning : source.warnings)
    result.warnings.push_back(arguments.source + ": " + warning);

  std::string summary = registration_summary(result);
  if (!arguments.output.empty() && result.usable()) {
    write_point_cloud(arguments.output, moved_cloud(source, result.T_target_source));
    summary += "\n  wrote " + arguments.output;
  }
  if (!common.plot.empty()) {
    write_plot(common.plot, target, source, guess.T_target_source, result);
    summary += "\n  wrote " + common.plot;
  }
  return print_outcome(common, result, describe(result), summary);
}

}  // namespace

Json describe(const RegistrationResult& result) {
  Json motions = Json::array();
  Json words = Json::array();
  for (const FreeDirection& free : result.free_directions) {
    motions.push_back(json_rows(free.motion.transpose()).front());
    words.push_back(free.description);
  }
  return {{"T_target_source", json_rows(result.T_target_source.matrix())},
          {"free_directions", motions},
          {"free_descriptions", words},
          {"observability", result.observability},
          {"principal_motions", json_rows(result.principal_motions.transpose())},
          {"information", json_rows(result.information)},
          {"overlap", result.overlap},
          {"residual", result.residual},
          {"voxel", result.voxel_size},
          {"max_distance", result.max_distance},
          {"iterations", result.iterations}};
}

Runner register_command(CLI::App& command) { return bind_command(command, declare_register, run_register); }

}  // namespace surefoot::cli
