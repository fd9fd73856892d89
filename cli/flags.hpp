#pragma once

#include <CLI/CLI.hpp>
#include <algorithm>

#include "surefoot/loop_closure.hpp"
#include "surefoot/point_cloud_io.hpp"
#include "surefoot/pose_graph_io.hpp"

// Flags that several commands share.

namespace surefoot::cli {

/// An option that takes one of a few names.
template <class Value, class Target>
void add_choice(CLI::App& command, const std::string& flag, Target& target,
                const std::vector<std::pair<std::string, Value>>& choices, const std::string& help) {
  std::vector<std::string> names;
  names.reserve(choices.size());
  for (const auto& choice : choices) names.push_back(choice.first);
  const auto assign = [&target, choices](const std::string& name) {
    target = std::ranges::find(choices, name, &std::pair<std::string, Value>::first)->second;
  };
  command.add_option_function<std::string>(flag, assign, help)->check(CLI::IsMember(names))->type_name("");
}

inline void add_reading(CLI::App& command, ReadGraphOptions& reading) {
  add_choice<Edge2Format>(
      command, "--edge2-format", reading.edge2_format,
      {{"auto", Edge2Format::automatic}, {"toro", Edge2Format::toro}, {"isam", Edge2Format::isam}},
      "How to read the matrix of an EDGE2 line (default: auto)");
  add_choice<InformationScale>(
      command, "--information-scale", reading.information_scale,
      {{"g2o", InformationScale::g2o}, {"gtsam", InformationScale::gtsam}},
      "Whose scale the rotation information of 3D files has, read and written (default: g2o)");
  command
      .add_option("--default-sigma", reading.default_sigma,
                  "The standard deviations of edges that have no information matrix")
      ->type_name("METRES RADIANS");
}

inline void add_reading(CLI::App& command, ReadCloudOptions& reading) {
  command.add_option("--bin-floats", reading.bin_floats, "Floats a point in a .bin file (default: detected)")
      ->check(CLI::Range(3, 16).description(""));
}

inline void add_registration(CLI::App& command, RegistrationOptions& options) {
  command.add_option("--voxel", options.voxel_size, "The voxel filter's size (default: from the data)")
      ->check(CLI::PositiveNumber.description(""));
  command
      .add_option("--max-distance", options.max_distance,
                  "Never match points further apart (default: from the data)")
      ->check(CLI::PositiveNumber.description(""));
  add_choice<DegeneracyRule>(command, "--rule", options.rule,
                             {{"observability", DegeneracyRule::observability},
                              {"condition-number", DegeneracyRule::condition_number},
                              {"fixed-threshold", DegeneracyRule::fixed_threshold},
                              {"none", DegeneracyRule::none}},
                             "How free directions are found (default: observability)");
  command.add_option("--min-observability", options.min_observability, "Free below this share")
      ->capture_default_str();
  command.add_option("--min-eigenvalue", options.min_eigenvalue, "For fixed-threshold")
      ->capture_default_str();
  command.add_option("--max-iterations", options.max_iterations, "Steps of one alignment")
      ->capture_default_str();
}

inline void add_loop_closure(CLI::App& command, LoopOptions& options) {
  add_choice<LoopMethod>(command, "--method", options.method,
                         {{"robust", LoopMethod::robust},
                          {"surfel-icp", LoopMethod::surfel_icp},
                          {"visual-icp", LoopMethod::visual_icp},
                          {"photogeo-seq", LoopMethod::photogeo_seq},
                          {"photogeo-seq-plus", LoopMethod::photogeo_seq_plus}},
                         "Ours, or one of the paper's (default: robust)");
  command.add_option("--voxel", options.voxel_size, "The finest surfels' size (default: from the data)")
      ->check(CLI::PositiveNumber.description(""));
  command.add_option("--min-places", options.min_places, "Places that must agree")->capture_default_str();
  command
      .add_option("--max-translation-deviation", options.max_translation_deviation,
                  "Accept only below this standard deviation")
      ->capture_default_str();
  command.add_option("--max-rotation-deviation", options.max_rotation_deviation, "The same in radians")
      ->capture_default_str();
  command.add_option("--translation-drift", options.translation_drift, "Of the odometry, after one metre")
      ->capture_default_str();
  command.add_option("--rotation-drift", options.rotation_drift, "The same in radians")
      ->capture_default_str();
  command.add_option("--seed", options.seed, "For the random choices")->capture_default_str();
}

}  // namespace surefoot::cli
