#include <nanobind/stl/variant.h>

#include "session.hpp"

namespace surefoot::python {
namespace {

template <class Vertex>
auto poses_of(const std::vector<Vertex>& vertices) {
  std::vector<decltype(Vertex::T_world_pose)> poses(vertices.size());
  std::ranges::transform(vertices, poses.begin(), &Vertex::T_world_pose);
  return poses;
}

template <class Graph>
void bind_graph_record(nb::module_& module, const char* graph_name) {
  using Vertex = typename decltype(Graph::vertices)::value_type;
  using Edge = typename decltype(Graph::edges)::value_type;
  using Prior = typename decltype(Graph::priors)::value_type;
  using Landmark = typename decltype(Graph::landmarks)::value_type;
  using Sighting = typename decltype(Graph::sightings)::value_type;
  using Ids = std::vector<PoseId>;
  using Poses = std::vector<decltype(Edge::T_from_to)>;
  using Matrices = std::vector<decltype(Edge::information)>;
  Record<Graph>(module, graph_name, Access::writable)
      .field("vertices", &Graph::vertices)
      .field("edges", &Graph::edges)
      .field("priors", &Graph::priors)
      .field("warnings", &Graph::warnings)
      .field("landmarks", &Graph::landmarks)
      .field("sightings", &Graph::sightings)
      .field("origin", &Graph::origin)
      .field("unknown_lines", &Graph::unknown_lines)
      .def(
          "add", [](Graph& graph, const Edge& edge) { graph.edges.push_back(edge); }, "item"_a)
      .def(
          "add", [](Graph& graph, const Vertex& vertex) { graph.vertices.push_back(vertex); }, "item"_a)
      .def(
          "add", [](Graph& graph, const Prior& prior) { graph.priors.push_back(prior); }, "item"_a)
      .def(
          "add", [](Graph& graph, const Landmark& landmark) { graph.landmarks.push_back(landmark); },
          "item"_a)
      .def(
          "add", [](Graph& graph, const Sighting& sighting) { graph.sightings.push_back(sighting); },
          "item"_a)
      .def(
          "add_edges",
          [](Graph& graph, const Ids& from, const Ids& to, const Poses& poses, const Matrices& information,
             Trust trust) {
            if (to.size() != from.size() || poses.size() != from.size() || information.size() != from.size())
              throw Error("add_edges needs a row for each edge in each of its four arrays");
            for (std::size_t k = 0; k < from.size(); ++k)
              graph.edges.push_back({from[k], to[k], poses[k], information[k], trust});
          },
          "from_ids"_a, "to_ids"_a, "T_from_to"_a, "information"_a, "trust"_a = Trust::automatic);
}

template <class Graph, class Result>
void bind_graph(nb::module_& module, const char* graph_name, const char* result_name) {
  using Vertex = typename decltype(Graph::vertices)::value_type;
  using Ids = std::vector<PoseId>;
  bind_graph_record<Graph>(module, graph_name);
  Record<Result, GraphReport> result(module, result_name);
  result.field("vertices", &Result::vertices).field("certificate", &Result::certificate);
  if constexpr (std::is_same_v<Result, OptimizeResult2d>) result.field("fingerprint", &Result::fingerprint);
  // These come last, so that the positional arguments of release 0.1 keep their places.
  result.field("rejected_priors", &Result::rejected_priors)
      .field("noise_scale", &Result::noise_scale)
      .field("rejected_sightings", &Result::rejected_sightings)
      .field("origin", &Result::origin)
      .field("landmarks", &Result::landmarks);
  result.def_prop_ro("poses", [](const Result& solved) { return poses_of(solved.vertices); });
  result.def_prop_ro("ids", [](const Result& solved) {
    Ids ids(solved.vertices.size());
    std::ranges::transform(solved.vertices, ids.begin(), &Vertex::id);
    return ids;
  });

  const auto solve = [](auto&... arguments) { return optimize(arguments...); };
  bind_solver<OptimizeOptions, Graph>(
      module, "optimize", solve, "graph"_a,
      "Solves a pose graph without an initial guess. The default method rejects false edges.");
  bind_solver<OptimizeOptions, std::vector<Graph>>(module, "optimize", solve, "graphs"_a, batch_doc);
  bind_solver<OptimizeOptions, Graph, Result>(
      module, "reoptimize", [](auto&... arguments) { return reoptimize(arguments...); }, "graph"_a,
      "previous"_a,
      "Solves a graph that has grown since `previous`. New evidence can overturn its decisions.");
  module.def(
      "marginal_covariances",
      [](Session& session, const Graph& graph, const Result& solved, const Ids& ids) {
        return session.run({}, [&] { return marginal_covariances(session.context, graph, solved, ids); });
      },
      "context"_a, "graph"_a, "result"_a, "ids"_a,
      "The covariance of each of these poses, as a right perturbation.");

  using nb::overload_cast;
  using Vertices = const std::vector<Vertex>&;
  module.def("pose_ids", overload_cast<const Graph&>(pose_ids), "graph"_a);
  module.def("solved_graph", overload_cast<const Graph&, const Result&>(solved_graph), "graph"_a, "result"_a);
  module.def("absolute_trajectory_error", overload_cast<Vertices, Vertices>(absolute_trajectory_error),
             "estimate"_a, "truth"_a);
  module.def("relative_pose_error", overload_cast<Vertices, Vertices, int>(relative_pose_error), "estimate"_a,
             "truth"_a, "step"_a = 1);
  module.def("write_trajectory", overload_cast<const Path&, Vertices, TrajectoryFormat>(write_trajectory),
             "path"_a, "poses"_a, "format"_a, WithoutGil());
  module.def("write_plot", overload_cast<const Path&, const Graph&, const Result&>(write_plot), "path"_a,
             "graph"_a, "result"_a, WithoutGil());
}

void bind_graph_files(nb::module_& module) {
  using nb::overload_cast;
  const auto reading = "options"_a.sig("...") = ReadGraphOptions();
  module.def("read_pose_graph", read_pose_graph, "path"_a, reading, WithoutGil());
  module.def("read_pose_graph_2d", read_pose_graph_2d, "path"_a, reading, WithoutGil());
  module.def("read_pose_graph_3d", read_pose_graph_3d, "path"_a, reading, WithoutGil());
  module.def("write_pose_graph", overload_cast<const Path&, const PoseGraph2d&>(write_pose_graph), "path"_a,
             "graph"_a, WithoutGil());
  module.def("write_pose_graph",
             overload_cast<const Path&, const PoseGraph3d&, InformationScale>(write_pose_graph), "path"_a,
             "graph"_a, "scale"_a = InformationScale::g2o, WithoutGil());
  module.def("writing_warnings", writing_warnings, "graph"_a);
  module.def("read_trajectory", read_trajectory, "path"_a, WithoutGil());
  module.def("write_trajectory",
             overload_cast<const Path&, const std::vector<Pose3d>&, TrajectoryFormat>(write_trajectory),
             "path"_a, "poses"_a, "format"_a, WithoutGil());
}

void bind_gnc(nb::module_& module) {
  Record<GncEdge>(module, "GncEdge")
      .field("from_id", &GncEdge::from)
      .field("to_id", &GncEdge::to)
      .field("difference", &GncEdge::difference)
      .field("weight", &GncEdge::weight)
      .field("trusted", &GncEdge::trusted);
  Record<GncProblem>(module, "GncProblem", Access::writable)
      .field("nodes", &GncProblem::nodes)
      .field("dimension", &GncProblem::dimension)
      .field("threshold", &GncProblem::threshold)
      .field("edges", &GncProblem::edges);
  Record<GncOptions>(module, "GncOptions", Access::writable)
      .field("continuation", &GncOptions::continuation)
      .field("max_iterations", &GncOptions::max_iterations);
  Record<GncResult, Report>(module, "GncResult")
      .field("values", &GncResult::values)
      .field("rejected", &GncResult::rejected)
      .field("cost", &GncResult::cost)
      .field("iterations", &GncResult::iterations);
  const auto solve = [](auto&... arguments) { return solve_gnc(arguments...); };
  bind_solver<GncOptions, GncProblem>(module, "solve_gnc", solve, "problem"_a,
                                      "Graduated non-convexity on a linear graph problem.");
  bind_solver<GncOptions, std::vector<GncProblem>>(module, "solve_gnc", solve, "problems"_a, batch_doc);
}

void bind_graph_parts(nb::module_& module) {
  bind_enum<Trust>(
      module, "Trust",
      {{"automatic", Trust::automatic}, {"trusted", Trust::trusted}, {"suspect", Trust::suspect}});
  Record<Vertex2d>(module, "Vertex2d")
      .field("id", &Vertex2d::id)
      .field("T_world_pose", &Vertex2d::T_world_pose)
      .field("fixed", &Vertex2d::fixed);
  Record<Edge2d>(module, "Edge2d")
      .field("from_id", &Edge2d::from)
      .field("to_id", &Edge2d::to)
      .field("T_from_to", &Edge2d::T_from_to)
      .field("information", &Edge2d::information)
      .field("trust", &Edge2d::trust);
  Record<Prior2d>(module, "Prior2d")
      .field("id", &Prior2d::id)
      .field("T_world_pose", &Prior2d::T_world_pose)
      .field("information", &Prior2d::information)
      .field("trust", &Prior2d::trust)
      .field("T_pose_sensor", &Prior2d::T_pose_sensor);
  Record<Vertex3d>(module, "Vertex3d")
      .field("id", &Vertex3d::id)
      .field("T_world_pose", &Vertex3d::T_world_pose)
      .field("fixed", &Vertex3d::fixed);
  Record<Edge3d>(module, "Edge3d")
      .field("from_id", &Edge3d::from)
      .field("to_id", &Edge3d::to)
      .field("T_from_to", &Edge3d::T_from_to)
      .field("information", &Edge3d::information)
      .field("trust", &Edge3d::trust);
  Record<Prior3d>(module, "Prior3d")
      .field("id", &Prior3d::id)
      .field("T_world_pose", &Prior3d::T_world_pose)
      .field("information", &Prior3d::information)
      .field("trust", &Prior3d::trust)
      .field("T_pose_sensor", &Prior3d::T_pose_sensor)
      .field("direction", &Prior3d::direction);
  module.def("compose_2d", [](const Pose2d& a, const Pose2d& b) { return a * b; }, "T_a_b"_a, "T_b_c"_a);
  module.def("inverse_2d", [](const Pose2d& pose) { return inverse(pose); }, "T_a_b"_a);
}

}  // namespace

void bind_graphs(nb::module_& module) {
  bind_graph_parts(module);
  bind_landmarks(module);
  bind_enum<OptimizeMethod>(module, "OptimizeMethod",
                            {{"robust", OptimizeMethod::robust},
                             {"least_squares", OptimizeMethod::least_squares},
                             {"degnc_laf", OptimizeMethod::degnc_laf},
                             {"rpg_opt", OptimizeMethod::rpg_opt},
                             {"se_sync", OptimizeMethod::se_sync}});
  bind_enum<Initialization>(module, "Initialization",
                            {{"odometry", Initialization::odometry},
                             {"file", Initialization::file},
                             {"chordal", Initialization::chordal}});
  bind_enum<Edge2Format>(
      module, "Edge2Format",
      {{"automatic", Edge2Format::automatic}, {"toro", Edge2Format::toro}, {"isam", Edge2Format::isam}});
  bind_enum<InformationScale>(module, "InformationScale",
                              {{"g2o", InformationScale::g2o}, {"gtsam", InformationScale::gtsam}});
  bind_enum<TrajectoryFormat>(module, "TrajectoryFormat",
                              {{"tum", TrajectoryFormat::tum}, {"kitti", TrajectoryFormat::kitti}});
  Record<OptimizeOptions>(module, "OptimizeOptions", Access::writable)
      .field("method", &OptimizeOptions::method)
      .field("initialization", &OptimizeOptions::initialization)
      .field("certify", &OptimizeOptions::certify)
      .field("max_iterations", &OptimizeOptions::max_iterations);
  Record<ReadGraphOptions>(module, "ReadGraphOptions", Access::writable)
      .field("edge2_format", &ReadGraphOptions::edge2_format)
      .field("information_scale", &ReadGraphOptions::information_scale)
      .field("default_sigma", &ReadGraphOptions::default_sigma);
  Record<Certificate>(module, "Certificate")
      .field("chordal_cost", &Certificate::chordal_cost)
      .field("lower_bound", &Certificate::lower_bound)
      .field("certified", &Certificate::certified);
  Record<GraphReport, Report>(module, "GraphReport")
      .field("rejected", &GraphReport::rejected)
      .field("disputed", &GraphReport::disputed)
      .field("unconstrained", &GraphReport::unconstrained)
      .field("chi2", &GraphReport::chi2)
      .field("rejected_priors", &GraphReport::rejected_priors)
      .field("noise_scale", &GraphReport::noise_scale)
      .field("rejected_sightings", &GraphReport::rejected_sightings)
      .field("origin", &GraphReport::origin);
  Record<TrajectoryError>(module, "TrajectoryError")
      .field("translation", &TrajectoryError::translation)
      .field("rotation", &TrajectoryError::rotation);
  bind_graph<PoseGraph2d, OptimizeResult2d>(module, "PoseGraph2d", "OptimizeResult2d");
  bind_graph<PoseGraph3d, OptimizeResult3d>(module, "PoseGraph3d", "OptimizeResult3d");
  bind_graph_files(module);
  bind_measurement_builders(module);
  bind_online_graphs(module);
  bind_gnc(module);
}

}  // namespace surefoot::python
