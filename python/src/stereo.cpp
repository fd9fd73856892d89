#include "session.hpp"

namespace surefoot::python {
namespace {

void bind_odometry(nb::module_& module) {
  Record<OdometryOptions>(module, "OdometryOptions", Access::writable)
      .field("motion", &OdometryOptions::motion)
      .field("features", &OdometryOptions::features)
      .field("max_disparity", &OdometryOptions::max_disparity);
  Record<OdometryResult, MotionResult>(module, "OdometryResult")
      .field("T_world_camera", &OdometryResult::T_world_camera)
      .field("matches", &OdometryResult::matches);
  Record<OdometryError>(module, "OdometryError")
      .field("motion", &OdometryError::motion)
      .field("rotation", &OdometryError::rotation)
      .field("drift", &OdometryError::drift);
  Record<StereoFiles>(module, "StereoFiles")
      .field("number", &StereoFiles::number)
      .field("left", &StereoFiles::left)
      .field("right", &StereoFiles::right);
  Record<StereoSequence>(module, "StereoSequence")
      .field("rig", &StereoSequence::rig)
      .field("frames", &StereoSequence::frames);
  using Self = InSession<StereoOdometry>;
  using Pixels = std::optional<Borrowed<ImageView>>;
  nb::class_<Self>(module, "StereoOdometry", "Follows a stereo rig through rectified image pairs.")
      .def(
          "__init__",
          [](Self* self, Session& session, const StereoRig& rig, OdometryOptions options) {
            options.motion = session.watched(options.motion);
            new (self) Self{&session, StereoOdometry(session.context, rig, options)};
          },
          "context"_a, "rig"_a, "options"_a.sig("...") = OdometryOptions(), nb::keep_alive<1, 2>())
      .def(
          "add",
          [](Self& self, const Pixels& left, const Pixels& right, const PythonProgress& progress) {
            return self.session->run(progress, [&] {
              return self.solver.add(left ? left->view : ImageView(), right ? right->view : ImageView());
            });
          },
          "left"_a.none(), "right"_a.none(), nb::kw_only(), "progress"_a = nb::none());
  module.def(
      "read_stereo_sequence",
      [](const Path& folder, const std::optional<Path>& calibration) {
        return read_stereo_sequence(folder, calibration.value_or(Path()));
      },
      "folder"_a, "calibration"_a = nb::none(), WithoutGil());
  module.def("odometry_error", odometry_error, "estimate"_a, "truth"_a);
  module.def("write_plot",
             nb::overload_cast<const Path&, const std::vector<OdometryResult>&, const std::vector<Pose3d>&>(
                 write_plot),
             "path"_a, "steps"_a, "truth"_a.sig("...") = nb::list(), WithoutGil());
}

}  // namespace

void bind_stereo(nb::module_& module) {
  bind_enum<MotionMethod>(module, "MotionMethod",
                          {{"robust", MotionMethod::robust}, {"rd_cr", MotionMethod::rd_cr}});
  Record<StereoRig>(module, "StereoRig", Access::writable)
      .field("camera", &StereoRig::camera)
      .field("baseline", &StereoRig::baseline);
  Record<StereoMatches>(module, "StereoMatches", Access::writable)
      .field("matches", &StereoMatches::matches)
      .field("guess", &StereoMatches::guess);
  Record<MotionOptions>(module, "MotionOptions", Access::writable)
      .field("method", &MotionOptions::method)
      .field("rank_filter", &MotionOptions::rank_filter)
      .field("max_noise", &MotionOptions::max_noise);
  Record<MotionResult, Report>(module, "MotionResult")
      .field("T_previous_current", &MotionResult::T_previous_current)
      .field("covariance", &MotionResult::covariance)
      .field("inliers", &MotionResult::inliers)
      .field("noise", &MotionResult::noise);
  Record<DecomposeOptions>(module, "DecomposeOptions", Access::writable)
      .field("rank", &DecomposeOptions::rank)
      .field("apg_iterations", &DecomposeOptions::apg_iterations)
      .field("iterations", &DecomposeOptions::iterations)
      .field("sparsity_weight", &DecomposeOptions::sparsity_weight)
      .field("max_threshold", &DecomposeOptions::max_threshold);
  Record<Decomposition, Report>(module, "Decomposition")
      .field("low_rank", &Decomposition::low_rank)
      .field("sparse", &Decomposition::sparse)
      .field("outliers", &Decomposition::outliers)
      .field("reduced_measurements", &Decomposition::reduced_measurements);
  nb::implicitly_convertible<nb::ndarray<nb::ro, nb::shape<-1, 8>>, StereoMatches>();
  const auto solve = [](auto&... arguments) { return estimate_motion(arguments...); };
  bind_solver<MotionOptions, StereoRig, StereoMatches>(
      module, "estimate_motion", solve, "rig"_a, "frame"_a,
      "The motion of a stereo rig between two frames, from matches of which many may be wrong.");
  bind_solver<MotionOptions, StereoRig, std::vector<StereoMatches>>(module, "estimate_motion", solve, "rig"_a,
                                                                    "frames"_a, batch_doc);
  bind_solver<DecomposeOptions, StereoRig, std::vector<StereoMatches>>(
      module, "decompose", decompose, "rig"_a, "frames"_a,
      "RD-CR on each frame, for callers with their own estimator.");
  bind_odometry(module);
}

}  // namespace surefoot::python
