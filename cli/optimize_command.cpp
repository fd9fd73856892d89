#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <set>

#include "commands.hpp"
#include "flags.hpp"
#include "replay.hpp"

namespace surefoot::cli {
namespace {

struct OptimizeArguments {
  std::vector<std::string> graphs;
  std::string output;
  std::string trajectory;
  std::optional<TrajectoryFormat> trajectory_format;
  std::vector<std::size_t> trusted;
  std::vector<std::size_t> suspect;
  bool trust_priors = false;
  bool online = false;
  ReadGraphOptions reading;
  OptimizeOptions options;
};

namespace fs = std::filesystem;

/// Where each graph's files go. With several graphs, or a name that is a folder, they are named after the
/// input.
class Destination {
 public:
  Destination(const std::string& name, std::string extension, const std::vector<std::string>& graphs)
      : name_(name), extension_(std::move(extension)) {
    if (name.empty()) return;
    std::error_code missing;
    is_folder_ = graphs.size() > 1 || name.ends_with('/') || fs::is_directory(name_, missing);
    if (!is_folder_) {
      if (name_.has_parent_path() && !fs::is_directory(name_.parent_path(), missing)) {
        throw Error(fmt::format("{}: cannot write: the folder {} does not exist", name,
                                name_.parent_path().string()));
      }
      return;
    }
    std::set<fs::path> seen;
    for (const std::string& graph : graphs) {
      if (!seen.insert(path(graph)).second) {
        throw Error(fmt::format("two graphs would both be written to {}; rename one", path(graph).string()));
      }
    }
    make_folder(name_);
  }

  [[nodiscard]] bool wanted() const { return !name_.empty(); }
  [[nodiscard]] fs::path path(const fs::path& graph) const {
    return is_folder_ ? name_ / graph.filename().replace_extension(extension_) : name_;
  }

 private:
  fs::path name_;
  std::string extension_;
  bool is_folder_ = false;
};

class Outputs {
 public:
  Outputs(const CommonArguments& common, const OptimizeArguments& arguments)
      : format_(arguments.trajectory_format.value_or(
            arguments.trajectory.ends_with(".kitti") ? TrajectoryFormat::kitti : TrajectoryFormat::tum)),
        graph_(arguments.output, ".g2o", arguments.graphs),
        trajectory_(arguments.trajectory, format_ == TrajectoryFormat::tum ? ".tum" : ".kitti",
                    arguments.graphs),
        plot_(common.plot, ".svg", arguments.graphs),
        scale_(arguments.reading.information_scale) {}

  [[nodiscard]] bool writes_graph() const { return graph_.wanted(); }

  /// Returns lines for the summary. An unusable result is plotted, but replaces no one's data.
  template <class Graph, class Result>
  [[nodiscard]] std::string write(const std::string& input, const Graph& graph, const Result& result) const {
    std::string written;
    const auto note = [&](const Destination& destination) {
      written += fmt::format("\n  wrote {}", destination.path(input).string());
      return destination.path(input);
    };
    if (graph_.wanted() && result.usable()) write_graph(note(graph_), solved_graph(graph, result));
    if (trajectory_.wanted() && result.usable())
      write_trajectory(note(trajectory_), result.vertices, format_);
    if (plot_.wanted()) write_plot(note(plot_), graph, result);
    return written;
  }

 private:
  static void write_graph(const fs::path& path, const PoseGraph2d& graph) { write_pose_graph(path, graph); }
  void write_graph(const fs::path& path, const PoseGraph3d& graph) const {
    write_pose_graph(path, graph, scale_);
  }

  TrajectoryFormat format_;
  Destination graph_;
  Destination trajectory_;
  Destination plot_;
  InformationScale scale_;
};

template <class Graph>
void mark_edges(const std::string& file, const OptimizeArguments& arguments, Graph& graph) {
  const auto mark = [&](const std::vector<std::size_t>& positions, Trust trust) {
    for (const std::size_t position : positions) {
      if (position >= graph.edges.size()) {
        throw Error(fmt::format("{}: cannot mark edge {}: the file has {} edges, counted from 0", file,
                                position, graph.edges.size()));
      }
      Trust& current = graph.edges[position].trust;
      if (current != Trust::automatic && current != trust) {
        throw Error(fmt::format("edge {} is marked both trusted and suspect", position));
      }
      current = trust;
    }
  };
  mark(arguments.trusted, Trust::trusted);
  mark(arguments.suspect, Trust::suspect);
  if (!arguments.trust_priors) return;
  for (auto& prior : graph.priors) prior.trust = Trust::trusted;
}

Json describe_times(std::vector<double> seconds) {
  std::ranges::sort(seconds);
  return {
      {"mean", std::accumulate(seconds.begin(), seconds.end(), 0.0) / static_cast<double>(seconds.size())},
      {"p99", seconds[seconds.size() * 99 / 100]},
      {"max", seconds.back()}};
}

template <class Graph, class Result>
int report_graph(const CommonArguments& common, const Outputs& outputs, const std::string& file,
                 const Graph& graph, Result result, const std::vector<double>& update_seconds) {
  Json details = {{"file", file}};
  if (!update_seconds.empty()) details["update_seconds"] = describe_times(update_seconds);
  if (outputs.writes_graph()) std::ranges::copy(writing_warnings(graph), std::back_inserter(result.warnings));
  if (result.status == Status::invalid_input)
    return print_error(common, file + ": " + result.message, details);
  try {
    const std::string written = outputs.write(file, graph, result);
    details.update(describe(graph, result));
    return print_outcome(common, result, details,
                         fmt::format("{}: {}\n  {}\n  chi2 {:.6g}, {}{}", file, to_string(result.status),
                                     result.message, result.chi2, time_and_backend(result), written));
  } catch (const Error& error) {
    return print_error(common, error.what(), details);
  }
}

void declare_optimize(CLI::App& command, OptimizeArguments& a) {
  command
      .add_option("GRAPH", a.graphs,
                  "g2o, TORO or iSAM files; several are one batch, and every output is then a folder")
      ->required();
  command.add_option("-o,--output", a.output, "Write the solved poses and the kept edges as g2o")
      ->type_name("OUT");
  add_choice<OptimizeMethod>(command, "--method", a.options.method,
                             {{"robust", OptimizeMethod::robust},
                              {"least-squares", OptimizeMethod::least_squares},
                              {"degnc-laf", OptimizeMethod::degnc_laf},
                              {"rpg-opt", OptimizeMethod::rpg_opt},
                              {"se-sync", OptimizeMethod::se_sync}},
                             "The solver (default: robust)");
  add_choice<Initialization>(command, "--init", a.options.initialization,
                             {{"odometry", Initialization::odometry},
                              {"file", Initialization::file},
                              {"chordal", Initialization::chordal}},
                             "Where rpg-opt starts (default: odometry); the other methods need no start");
  command.add_option("--trajectory", a.trajectory, "Write the poses alone")->type_name("FILE");
  add_choice<TrajectoryFormat>(command, "--trajectory-format", a.trajectory_format,
                               {{"tum", TrajectoryFormat::tum}, {"kitti", TrajectoryFormat::kitti}},
                               "(default: kitti if the name ends in .kitti, otherwise tum)");
  const auto add_edges = [&](const std::string& flag, std::vector<std::size_t>& edges,
                             const std::string& help) {
    command.add_option(flag, edges, help)->delimiter(',')->allow_extra_args(false)->type_name("N,N");
  };
  add_edges("--trusted", a.trusted, "Edges never to reject, by position among the edge lines, from 0");
  add_edges("--suspect", a.suspect, "Odometry edges to test like loop closures");
  command.add_flag("--online", a.online,
                   "Feed each graph pose by pose to the online solver, and then finish");
  command.add_flag("--trust-priors", a.trust_priors, "Never reject a prior");
  command.add_option("--max-iterations", a.options.max_iterations, "Steps of each Gauss-Newton solve")
      ->capture_default_str();
  command.add_flag_callback(
      "--no-certificate", [&a] { a.options.certify = false; }, "Skip robust's optimality certificate");
  add_reading(command, a.reading);
}

/// The graphs of one dimension, which are solved as one batch.
template <class Graph, class Result>
struct Batch {
  void solve(Context& context, const OptimizeOptions& options, bool online) {
    update_seconds.resize(graphs.size());
    if (!online && !graphs.empty()) results = optimize(context, graphs, options);
    for (std::size_t k = results.size(); k < graphs.size(); ++k)
      results.push_back(replay(context, graphs[k], options, update_seconds[k]));
  }

  std::vector<Graph> graphs;
  std::vector<Result> results;
  std::vector<std::vector<double>> update_seconds;  ///< With --online, for each graph.
};

int run_optimize(const CommonArguments& common, const OptimizeArguments& arguments) {
  arguments.options.validate();
  Context context(common.context);
  const Outputs outputs(common, arguments);

  OptimizeOptions options = arguments.options;
  options.progress = progress_bar();
  Batch<PoseGraph2d, OptimizeResult2d> planar;
  Batch<PoseGraph3d, OptimizeResult3d> spatial;

  // Reports wait until all is solved, and come in the files' order.
  std::vector<std::function<int()>> reports;
  const auto enlist = [&](const std::string& file, auto& batch, auto& graph) {
    mark_edges(file, arguments, graph);
    reports.emplace_back([&, k = batch.graphs.size()] {
      return report_graph(common, outputs, file, batch.graphs[k], batch.results[k], batch.update_seconds[k]);
    });
    batch.graphs.push_back(std::move(graph));
  };
  for (const std::string& file : arguments.graphs) {
    try {
      AnyPoseGraph graph = read_pose_graph(file, arguments.reading);
      if (auto* planar_graph = std::get_if<PoseGraph2d>(&graph)) {
        enlist(file, planar, *planar_graph);
      } else {
        enlist(file, spatial, std::get<PoseGraph3d>(graph));
      }
    } catch (const Error& error) {
      reports.emplace_back([&, message = std::string(error.what())] {
        return print_error(common, message, {{"file", file}});
      });
    }
  }
  planar.solve(context, options, arguments.online);
  spatial.solve(context, options, arguments.online);
  int status = exit_usable;
  for (const auto& report : reports) status = std::max(status, report());
  return status;
}

template <class Result>
Json describe_findings(std::size_t edges, const Result& result) {
  Json details = {{"poses", result.vertices.size()},
                  {"edges", edges},
                  {"chi2", result.chi2},
                  {"rejected", result.rejected},
                  {"rejected_priors", result.rejected_priors},
                  {"noise_scale", result.noise_scale},
                  {"landmarks", result.landmarks.size()},
                  {"rejected_sightings", result.rejected_sightings},
                  {"disputed", result.disputed},
                  {"unconstrained", result.unconstrained}};
  if (result.origin)
    details["origin"] = {{"latitude", result.origin->latitude},
                         {"longitude", result.origin->longitude},
                         {"height", result.origin->height}};
  if (result.certificate) {
    details["chordal_cost"] = result.certificate->chordal_cost;
    details["lower_bound"] = result.certificate->lower_bound;
    details["certified"] = result.certificate->certified;
  }
  return details;
}

}  // namespace

Json describe(const PoseGraph2d& graph, const OptimizeResult2d& result) {
  return describe_findings(graph.edges.size(), result);
}

Json describe(const PoseGraph3d& graph, const OptimizeResult3d& result) {
  return describe_findings(graph.edges.size(), result);
}

Runner optimize_command(CLI::App& command) { return bind_command(command, declare_optimize, run_optimize); }

}  // namespace surefoot::cli
