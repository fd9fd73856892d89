#include <fmt/format.h>

#include <algorithm>

#include "commands.hpp"
#include "flags.hpp"

namespace surefoot::cli {
namespace {

struct InfoArguments {
  std::string file;
  ReadGraphOptions reading;
  ReadCloudOptions cloud_reading;
};

void declare_info(CLI::App& command, InfoArguments& a) {
  command.add_option("FILE", a.file, "A pose graph or a point cloud")->required();
  add_reading(command, a.reading);
  add_reading(command, a.cloud_reading);
}

int print_info(const CommonArguments& common, std::vector<std::string> warnings, std::string message,
               const Json& details) {
  Report report;
  report.status = Status::ok;
  report.message = std::move(message);
  report.warnings = std::move(warnings);
  warn_of_no_plot(common, "info", report);
  return print_outcome(common, report, details, details["file"].get<std::string>() + ": " + report.message);
}

int cloud_info(const CommonArguments& common, const InfoArguments& arguments) {
  const PointCloud cloud = read_point_cloud(arguments.file, arguments.cloud_reading);
  std::size_t finite = 0;
  std::size_t no_returns = 0;
  Eigen::Vector3d centroid = Eigen::Vector3d::Zero();
  Eigen::AlignedBox3d box;
  for (const Eigen::Vector3d& point : cloud.points) {
    if (!point.allFinite()) continue;
    centroid += (point - centroid) / static_cast<double>(++finite);
    no_returns += point.isZero(0) ? 1 : 0;
    box.extend(point);
  }
  std::string message = fmt::format(
      "A point cloud {} normals. Points: {} finite ({} at the origin, taken as no return), {} not finite.",
      cloud.normals.empty() ? "without" : "with", finite, no_returns, cloud.points.size() - finite);
  if (finite > 0)
    message += fmt::format(" Centroid: {:.6f}. Extent: {:.6g}.", fmt::join(centroid, " "),
                           fmt::join(box.sizes().eval(), " x "));
  const auto if_any = [&](const Eigen::Vector3d& point) {
    return finite > 0 ? json_rows(point.transpose()).front() : Json();
  };
  return print_info(common, cloud.warnings, message,
                    {{"file", arguments.file},
                     {"kind", "point_cloud"},
                     {"points", finite},
                     {"not_finite", cloud.points.size() - finite},
                     {"no_returns", no_returns},
                     {"normals", !cloud.normals.empty()},
                     {"centroid", if_any(centroid)},
                     {"min", if_any(box.min())},
                     {"max", if_any(box.max())}});
}

template <class Graph>
int graph_info(const CommonArguments& common, const InfoArguments& arguments, const Graph& graph) {
  constexpr bool planar = std::is_same_v<Graph, PoseGraph2d>;
  const std::vector<PoseId> ids = pose_ids(graph);
  const auto rank = [&](PoseId id) { return std::ranges::lower_bound(ids, id) - ids.begin(); };
  const auto closures = std::ranges::count_if(
      graph.edges, [&](const auto& edge) { return std::abs(rank(edge.from) - rank(edge.to)) > 1; });
  const auto fixed = std::ranges::count_if(graph.vertices, [](const auto& vertex) { return vertex.fixed; });

  const std::string message = fmt::format(
      "A {} pose graph. Poses: {} ({} with a vertex line, {} fixed). Edges: {} ({} closing loops). "
      "Priors: {}. Sightings of landmarks: {}.",
      planar ? "planar" : "3D", ids.size(), graph.vertices.size(), fixed, graph.edges.size(), closures,
      graph.priors.size(), graph.sightings.size());
  const Json details = {{"file", arguments.file},
                        {"kind", planar ? "pose_graph_2d" : "pose_graph_3d"},
                        {"poses", ids.size()},
                        {"edges", graph.edges.size()},
                        {"loop_closures", closures},
                        {"vertices", graph.vertices.size()},
                        {"fixed", fixed},
                        {"priors", graph.priors.size()},
                        {"landmarks", graph.landmarks.size()},
                        {"sightings", graph.sightings.size()}};
  return print_info(common, graph.warnings, message, details);
}

int run_info(const CommonArguments& common, const InfoArguments& arguments) {
  const Context context(common.context);  // Fails if the requested backend is missing.
  const bool is_cloud = arguments.cloud_reading.bin_floats > 0 || is_point_cloud_file(arguments.file);
  if (is_cloud) return cloud_info(common, arguments);
  return std::visit([&](const auto& graph) { return graph_info(common, arguments, graph); },
                    read_pose_graph(arguments.file, arguments.reading));
}

}  // namespace

Runner info_command(CLI::App& command) { return bind_command(command, declare_info, run_info); }

}  // namespace surefoot::cli
