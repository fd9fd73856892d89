#include <nanobind/stl/tuple.h>
#include <nanobind/stl/variant.h>

#include "session.hpp"

namespace surefoot::python {
namespace {

using Cloud = Borrowed<CloudView>;
using Input = std::variant<RegistrationTarget, Cloud>;
using Guess = std::variant<PoseGuess, Pose3d>;
using Pair = std::variant<std::tuple<Input, Input>, std::tuple<Input, Input, Guess>>;

RegistrationInput input_of(const Input& input) {
  if (const auto* cloud = std::get_if<Cloud>(&input)) return cloud->view;
  return std::get<RegistrationTarget>(input);
}

PoseGuess guess_of(const Guess& guess) {
  return std::visit([](const auto& given) { return PoseGuess(given); }, guess);
}

std::vector<RegistrationPair> pairs_of(const std::vector<Pair>& given) {
  std::vector<RegistrationPair> pairs(given.size());
  for (std::size_t k = 0; k < given.size(); ++k) {
    std::visit(
        [&](const auto& pair) { pairs[k] = {input_of(std::get<0>(pair)), input_of(std::get<1>(pair))}; },
        given[k]);
    if (const auto* three = std::get_if<1>(&given[k])) pairs[k].guess = guess_of(std::get<2>(*three));
  }
  return pairs;
}

void bind_alignment(nb::module_& module) {
  nb::class_<RegistrationTarget>(module, "RegistrationTarget",
                                 "A cloud that is prepared once, for many alignments.")
      .def(
          "__init__",
          [](RegistrationTarget* self, Session& session, const Cloud& cloud,
             const RegistrationOptions& options) {
            const RegistrationOptions watched = session.watched(options);
            new (self) RegistrationTarget(
                session.run({}, [&] { return RegistrationTarget(session.context, cloud.view, watched); }));
          },
          "context"_a, "cloud"_a, "options"_a.sig("...") = RegistrationOptions())
      .def_prop_ro("voxel_size", &RegistrationTarget::voxel_size)
      .def_prop_ro("size", &RegistrationTarget::size);
  bind_solver<RegistrationOptions, Input, Input, std::optional<Guess>>(
      module, "align",
      [](Context& context, const Input& target, const Input& source, const std::optional<Guess>& guess,
         const RegistrationOptions& options) {
        return align(context, input_of(target), input_of(source), guess ? guess_of(*guess) : PoseGuess(),
                     options);
      },
      "target"_a, "source"_a, "guess"_a = nb::none(),
      "ICP on two N x 3 clouds. Along directions that the geometry leaves free, it keeps the guess.");
  bind_solver<RegistrationOptions, std::vector<Pair>>(
      module, "align",
      [](Context& context, const auto& pairs, const auto& options) {
        return align(context, pairs_of(pairs), options);
      },
      "pairs"_a, batch_doc);
  bind_solver<RegistrationOptions, std::vector<Pair>, double>(
      module, "icp_equations",
      [](Context& context, const auto& pairs, double scale, const auto& options) {
        return icp_equations(context, pairs_of(pairs), scale, options);
      },
      "pairs"_a, "robust_scale"_a, "One linearisation of each pair at its guess.");
  module.def("partial_factor", partial_factor, "target"_a, "source"_a, "match"_a,
             "An edge that measures only what the alignment determined.");
  module.def("partial_xyh_factor", partial_xyh_factor, "target"_a, "source"_a, "match"_a, "T_world_source"_a);
  module.def("xyh_factor", xyh_factor, "from_id"_a, "to_id"_a, "T_world_from"_a, "T_world_to"_a,
             "xy_deviation"_a, "heading_deviation"_a);
  module.def("zpr_prior", zpr_prior, "id"_a, "T_world_pose"_a, "z_deviation"_a, "tilt_deviation"_a);
}

void bind_cloud_files(nb::module_& module) {
  Record<ReadCloudOptions>(module, "ReadCloudOptions", Access::writable)
      .field("bin_floats", &ReadCloudOptions::bin_floats);
  module.def("read_point_cloud", read_point_cloud, "path"_a, "options"_a.sig("...") = ReadCloudOptions(),
             WithoutGil());
  module.def("is_point_cloud_file", is_point_cloud_file, "path"_a);
  module.def("write_point_cloud", write_point_cloud, "path"_a, "cloud"_a, WithoutGil());
  module.def("read_pose", read_pose, "path"_a);
  module.def(
      "write_plot",
      [](const Path& path, const Cloud& target, const Cloud& source, const Pose3d& guess,
         const RegistrationResult& result) { write_plot(path, target.view, source.view, guess, result); },
      "path"_a, "target"_a, "source"_a, "guess"_a, "result"_a, WithoutGil());
}

void bind_mapping(nb::module_& module) {
  Record<MapperOptions>(module, "MapperOptions", Access::writable)
      .field("registration", &MapperOptions::registration)
      .field("submap_scans", &MapperOptions::submap_scans)
      .field("max_candidates", &MapperOptions::max_candidates)
      .field("translation_drift", &MapperOptions::translation_drift)
      .field("rotation_drift", &MapperOptions::rotation_drift)
      .field("drift_free_zpr", &MapperOptions::drift_free_zpr)
      .field("z_deviation", &MapperOptions::z_deviation)
      .field("tilt_deviation", &MapperOptions::tilt_deviation);
  Record<ScanResult, Report>(module, "ScanResult").field("T_world_sensor", &ScanResult::T_world_sensor);
  Record<MapResult, Report>(module, "MapResult")
      .field("trajectory", &MapResult::trajectory)
      .field("graph", &MapResult::graph)
      .field("loop_closures", &MapResult::loop_closures)
      .field("partial_closures", &MapResult::partial_closures)
      .field("rejected_closures", &MapResult::rejected_closures)
      .field("cloud", &MapResult::cloud);
  using Self = InSession<Mapper>;
  nb::class_<Self>(module, "Mapper", "Builds submaps from scans, and closes loops between them.")
      .def(
          "__init__",
          [](Self* self, Session& session, const MapperOptions& options) {
            new (self) Self{&session, Mapper(session.context, session.watched(options))};
          },
          "context"_a, "options"_a.sig("...") = MapperOptions(), nb::keep_alive<1, 2>())
      .def(
          "add",
          [](Self& self, const Cloud& scan, const std::optional<Pose3d>& odometry,
             const PythonProgress& progress) {
            return self.session->run(progress, [&] {
              return odometry ? self.solver.add(scan.view, *odometry) : self.solver.add(scan.view);
            });
          },
          "scan"_a, "T_odometry_sensor"_a = nb::none(), nb::kw_only(), "progress"_a = nb::none())
      .def(
          "map",
          [](Self& self, const PythonProgress& progress) {
            return self.session->run(progress, [&] { return self.solver.map(); });
          },
          nb::kw_only(), "progress"_a = nb::none());
  module.def("write_plot",
             nb::overload_cast<const Path&, const std::vector<Pose3d>&, const MapResult&>(write_plot),
             "path"_a, "odometry"_a, "map"_a, WithoutGil());
}

}  // namespace

void bind_registration(nb::module_& module) {
  bind_enum<DegeneracyRule>(module, "DegeneracyRule",
                            {{"observability", DegeneracyRule::observability},
                             {"condition_number", DegeneracyRule::condition_number},
                             {"fixed_threshold", DegeneracyRule::fixed_threshold},
                             {"none", DegeneracyRule::none}});
  Record<PointCloud>(module, "PointCloud")
      .field("points", &PointCloud::points)
      .field("normals", &PointCloud::normals)
      .field("warnings", &PointCloud::warnings);
  Record<RegistrationOptions>(module, "RegistrationOptions", Access::writable)
      .field("voxel_size", &RegistrationOptions::voxel_size)
      .field("max_distance", &RegistrationOptions::max_distance)
      .field("rule", &RegistrationOptions::rule)
      .field("min_observability", &RegistrationOptions::min_observability)
      .field("min_eigenvalue", &RegistrationOptions::min_eigenvalue)
      .field("max_iterations", &RegistrationOptions::max_iterations);
  Record<PoseGuess>(module, "PoseGuess", Access::writable)
      .field("T_target_source", &PoseGuess::T_target_source)
      .field("information", &PoseGuess::information);
  Record<FreeDirection>(module, "FreeDirection")
      .field("motion", &FreeDirection::motion)
      .field("description", &FreeDirection::description);
  Record<RegistrationResult, Report>(module, "RegistrationResult")
      .field("T_target_source", &RegistrationResult::T_target_source)
      .field("free_directions", &RegistrationResult::free_directions)
      .field("information", &RegistrationResult::information)
      .field("observability", &RegistrationResult::observability)
      .field("principal_motions", &RegistrationResult::principal_motions)
      .field("overlap", &RegistrationResult::overlap)
      .field("residual", &RegistrationResult::residual)
      .field("voxel_size", &RegistrationResult::voxel_size)
      .field("max_distance", &RegistrationResult::max_distance)
      .field("iterations", &RegistrationResult::iterations);
  Record<IcpEquations, Report>(module, "IcpEquations")
      .field("hessian", &IcpEquations::hessian)
      .field("gradient", &IcpEquations::gradient)
      .field("squared_error", &IcpEquations::squared_error)
      .field("matches", &IcpEquations::matches);
  nb::implicitly_convertible<nb::ndarray<nb::ro, nb::shape<-1, 3>>, PointCloud>();
  bind_alignment(module);
  bind_cloud_files(module);
  bind_mapping(module);
}

}  // namespace surefoot::python
