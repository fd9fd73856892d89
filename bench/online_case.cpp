// Feeds a graph to the online solver pose by pose, and times each update.

#include <fmt/format.h>

#include <fstream>

#include "cases.hpp"
#include "cli/replay.hpp"
#include "surefoot/surefoot.hpp"

namespace surefoot::bench {
namespace {

Eigen::Vector3d position_of(const Pose2d& pose) { return {pose.x, pose.y, 0}; }
Eigen::Vector3d position_of(const Pose3d& pose) { return pose.translation(); }

/// Writes a line for each update: its seconds, and the newest pose's position.
void run_online(const std::string& file, const std::string& output) {
  Context context({.backend = Backend::cpu, .threads = 1});
  std::string text;
  const auto note = [&](PoseId /*id*/, const auto& pose, double seconds) {
    text += fmt::format("{} {}\n", seconds, fmt::join(position_of(pose), " "));
  };
  const auto feed = [&](auto graph) {
    graph.vertices.clear();
    cli::feed_by_pose(context, graph, false, note);
  };
  std::visit(feed, read_pose_graph(file));
  std::ofstream(output) << text;
}

}  // namespace

void add_online_case(CLI::App& app) {
  const auto files = std::make_shared<std::array<std::string, 2>>();
  CLI::App* command =
      app.add_subcommand("online")->callback([files] { run_online((*files)[0], (*files)[1]); });
  command->add_option("--file", (*files)[0])->required();
  command->add_option("--write", (*files)[1])->required();
  command->add_option("--threads", "Only 1 is measured")->check(CLI::IsMember({"1"}));
}

}  // namespace surefoot::bench
