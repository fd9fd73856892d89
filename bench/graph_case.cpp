// Makes one pose-graph case and times Surefoot on it.

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "cases.hpp"
#include "surefoot/surefoot.hpp"

namespace surefoot::bench {
namespace {

struct Case {
  std::string file;
  std::size_t poses = 0;
  OutlierOptions outliers{.rate = 0};
  FaultOptions faults;
  OptimizeOptions options;
  int threads = 1;
  int batch = 1;
  int repeats = 1;
  std::string write;
  std::string trajectory;
  bool warm = false;
};

void declare(CLI::App& app, Case& c) {
  const std::map<std::string, OutlierModel> models{{"random", OutlierModel::random},
                                                   {"uniform", OutlierModel::uniform},
                                                   {"local", OutlierModel::local},
                                                   {"grouped", OutlierModel::grouped}};
  const std::map<std::string, OptimizeMethod> methods{{"robust", OptimizeMethod::robust},
                                                      {"least-squares", OptimizeMethod::least_squares},
                                                      {"degnc-laf", OptimizeMethod::degnc_laf}};
  app.add_option("--file", c.file, "The clean graph; without it, one is simulated");
  app.add_option("--poses", c.poses, "Keep the file's first poses, or simulate this many");
  app.add_option("--model", c.outliers.model)->transform(CLI::CheckedTransformer(models));
  app.add_option("--rate", c.outliers.rate);
  app.add_option("--seed", c.outliers.seed);
  app.add_option("--information-factor", c.faults.information_factor);
  app.add_option("--heading-bias", c.faults.heading_bias);
  app.add_option("--false-odometry", c.faults.false_odometry);
  app.add_option("--priors", c.faults.priors, "One in ten of them is false");
  app.add_option("--trajectory", c.trajectory, "Write the solved poses as TUM, and measure no error");
  app.add_option("--method", c.options.method)->transform(CLI::CheckedTransformer(methods));
  app.add_option("--certify", c.options.certify);
  app.add_option("--threads", c.threads);
  app.add_option("--batch", c.batch, "This many graphs, with successive seeds")->check(CLI::PositiveNumber);
  app.add_option("--repeats", c.repeats, "Report the fastest of this many solves")
      ->check(CLI::PositiveNumber);
  app.add_option("--warm", c.warm, "Start from the solution without the last 1% of the poses");
  app.add_option("--write", c.write, "Write the first graph, outliers included, for the peers");
}

template <class Graph>
Graph first_poses(Graph graph, PoseId poses) {
  std::erase_if(graph.vertices, [&](const auto& vertex) { return vertex.id >= poses; });
  std::erase_if(graph.edges, [&](const auto& edge) { return std::max(edge.from, edge.to) >= poses; });
  return graph;
}

/// Adds the faults and the outliers. Returns the least-squares poses of the true measurements.
template <class Graph>
auto spoil(Context& context, const Case& c, std::vector<Graph>& graphs) {
  OptimizeOptions plain;
  plain.method = OptimizeMethod::least_squares;
  Graph clean = graphs.front();
  auto truth = optimize(context, clean, plain).vertices;
  FaultOptions faults = c.faults;
  faults.seed = c.outliers.seed;
  const Faults added = add_faults(clean, truth, faults);
  std::ranges::fill(graphs, clean);
  if (faults.priors > 0 || faults.heading_bias != 0) {
    for (const std::size_t index : added.priors) clean.priors[index].information.setZero();
    truth = optimize(context, clean, plain).vertices;
  }
  for (OutlierOptions outliers = c.outliers; Graph & graph : graphs) {
    add_outliers(graph, truth, outliers);
    ++outliers.seed;
  }
  return truth;
}

template <class Graph>
void run_on(const Case& c, Graph clean) {
  if (!c.file.empty() && c.poses > 0) clean = first_poses(clean, c.poses);
  Context context({.backend = Backend::cpu, .threads = c.threads});
  std::vector<Graph> graphs(c.batch - 1, clean);
  graphs.push_back(std::move(clean));
  const std::size_t true_edges = graphs.front().edges.size();
  const auto truth = c.trajectory.empty() ? spoil<Graph>(context, c, graphs) : decltype(Graph::vertices)();
  if (!c.write.empty()) write_pose_graph(c.write, graphs.front());

  decltype(optimize(context, graphs.front())) result;
  decltype(result) earlier;
  if (c.warm)
    earlier = optimize(context, first_poses(graphs.front(), truth[truth.size() * 99 / 100].id), c.options);
  double seconds = HUGE_VAL;
  for (int repeat = 0; repeat < c.repeats; ++repeat) {
    result = c.warm ? reoptimize(context, graphs.front(), earlier, c.options)
                    : std::move(optimize(context, graphs, c.options).front());
    seconds = std::min(seconds, result.seconds);
  }
  if (!c.trajectory.empty()) write_trajectory(c.trajectory, result.vertices, TrajectoryFormat::tum);
  const auto lost =
      std::ranges::count_if(result.rejected, [&](std::size_t edge) { return edge < true_edges; });
  fmt::print(
      R"({{"seconds": {}, "status": "{}", "ate": {}, "chi2": {}, "true_rejected": {}, "megabytes": {}}})"
      "\n",
      seconds, to_string(result.status),
      truth.empty() ? 0 : absolute_trajectory_error(result.vertices, truth).translation, result.chi2, lost,
      peak_megabytes());
}

void run(const Case& c) {
  if (c.file.empty()) return run_on(c, simulate_graph_2d({.poses = static_cast<int>(c.poses)}).graph);
  std::visit([&](auto graph) { run_on(c, std::move(graph)); }, read_pose_graph(c.file));
}

/// The input, then the outputs for g2o and for GTSAM.
void convert(const std::vector<std::string>& files) {
  const PoseGraph3d graph = read_pose_graph_3d(files[0]);
  Context context;
  OptimizeOptions plain;
  plain.method = OptimizeMethod::least_squares;
  const PoseGraph3d solved = solved_graph(graph, optimize(context, graph, plain));
  write_pose_graph(files[1], solved);
  write_pose_graph(files[2], solved, InformationScale::gtsam);
}

}  // namespace

void add_graph_case(CLI::App& app) {
  const auto c = std::make_shared<Case>();
  declare(*app.add_subcommand("graph")->callback([c] { run(*c); }), *c);
  app.add_subcommand("convert")->add_option_function<std::vector<std::string>>("FILES", convert)->expected(3);
}

}  // namespace surefoot::bench
