#include "session.hpp"

namespace surefoot::python {
namespace {

void bind_images(nb::module_& module) {
  using Pixels = Borrowed<ImageView>;
  bind_enum<PatchSearch>(module, "PatchSearch",
                         {{"correlation", PatchSearch::correlation},
                          {"phase", PatchSearch::phase},
                          {"none", PatchSearch::none}});
  bind_enum<PatchStatus>(module, "PatchStatus",
                         {{"ok", PatchStatus::ok},
                          {"outside", PatchStatus::outside},
                          {"flat", PatchStatus::flat},
                          {"not_converged", PatchStatus::not_converged},
                          {"mismatch", PatchStatus::mismatch}});
  Record<Camera>(module, "Camera")
      .field("fx", &Camera::fx)
      .field("fy", &Camera::fy)
      .field("cx", &Camera::cx)
      .field("cy", &Camera::cy);
  Record<Patch>(module, "Patch")
      .field("centre", &Patch::centre)
      .field("guess", &Patch::guess)
      .field("warp", &Patch::warp)
      .field("reference", &Patch::reference)
      .field("source", &Patch::source);
  Record<PatchOptions>(module, "PatchOptions", Access::writable)
      .field("search", &PatchOptions::search)
      .field("radius_x", &PatchOptions::radius_x)
      .field("radius_y", &PatchOptions::radius_y)
      .field("levels", &PatchOptions::levels)
      .field("max_iterations", &PatchOptions::max_iterations)
      .field("min_quality", &PatchOptions::min_quality);
  Record<PatchMatch>(module, "PatchMatch")
      .field("position", &PatchMatch::position)
      .field("quality", &PatchMatch::quality)
      .field("status", &PatchMatch::status);
  Record<PatchResult, Report>(module, "PatchResult").field("matches", &PatchResult::matches);
  module.def("read_image", read_image, "path"_a, WithoutGil());
  module.def(
      "write_image", [](const Path& path, const Pixels& image) { write_image(path, image.view); }, "path"_a,
      "image"_a, WithoutGil());
  module.def(
      "back_project",
      [](const Pixels& depth, const Camera& camera, double unit) {
        return back_project(depth.view, camera, unit);
      },
      "depth"_a, "camera"_a, "metres_per_unit"_a, WithoutGil());
  bind_solver<PatchOptions, std::vector<Pixels>, std::vector<Patch>>(
      module, "refine_patches",
      [](Context& context, const auto& images, const auto& patches, const auto& options) {
        std::vector<ImageView> views(images.size());
        std::ranges::transform(images, views.begin(), &Pixels::view);
        return refine_patches(context, views, patches, options);
      },
      "images"_a, "patches"_a, "Finds patches of one image in another, to a fraction of a pixel.");
}

/// Keeps its samples for pickling.
struct SampledTrajectory : Trajectory {
  SampledTrajectory(const std::vector<double>& all_times, const std::vector<Pose3d>& all_poses)
      : Trajectory(all_times, all_poses), times(all_times), poses(all_poses) {}

  std::vector<double> times;
  std::vector<Pose3d> poses;
};

void bind_keyframes(nb::module_& module) {
  Record<CameraRig>(module, "CameraRig", Access::writable)
      .field("camera", &CameraRig::camera)
      .field("distortion", &CameraRig::distortion)
      .field("T_camera_sensor", &CameraRig::T_camera_sensor)
      .field("pixel_deviation", &CameraRig::pixel_deviation)
      .field("time_deviation", &CameraRig::time_deviation)
      .field("translation_deviation", &CameraRig::translation_deviation)
      .field("rotation_deviation", &CameraRig::rotation_deviation);
  Record<SensorState>(module, "SensorState")
      .field("T_world_sensor", &SensorState::T_world_sensor)
      .field("velocity", &SensorState::velocity)
      .field("image_delay", &SensorState::image_delay);
  Record<Keyframe>(module, "Keyframe")
      .field("cloud", &Keyframe::cloud)
      .field("image", &Keyframe::image)
      .field("state", &Keyframe::state);
  Record<Place>(module, "Place").field("reference", &Place::reference).field("source", &Place::source);
  Record<Places>(module, "Places")
      .field("rig", &Places::rig)
      .field("places", &Places::places)
      .field("warnings", &Places::warnings);
  Record<SequenceFrame>(module, "SequenceFrame")
      .field("number", &SequenceFrame::number)
      .field("T_world_sensor", &SequenceFrame::T_world_sensor)
      .field("load", &SequenceFrame::load);
  Record<Sequence>(module, "Sequence", Access::writable)
      .field("rig", &Sequence::rig)
      .field("frames", &Sequence::frames)
      .field("has_odometry", &Sequence::has_odometry)
      .field("warnings", &Sequence::warnings);
  nb::class_<SampledTrajectory>(module, "Trajectory")
      .def(nb::init<const std::vector<double>&, const std::vector<Pose3d>&>(), "times"_a, "poses"_a)
      .def("covers", &Trajectory::covers, "time"_a)
      .def("at", &Trajectory::at, "time"_a)
      .def("_values",
           [](const SampledTrajectory& self) {
             nb::dict values;
             values["times"] = self.times;
             values["poses"] = self.poses;
             return values;
           })
      .attr("__reduce__") = nb::module_::import_("surefoot._records").attr("Record").attr("__reduce__");
  module.def("read_places", read_places, "path"_a, WithoutGil());
  module.def("read_sequence", read_sequence, "folder"_a, WithoutGil());
}

#ifdef SUREFOOT_WITH_VISION
/// A frame is skipped if its loader throws Error, which from Python arrives as another type.
KeyframeLoader with_native_errors(KeyframeLoader load) {
  if (!load) return {};
  return [load = std::move(load)] {
    try {
      return load();
    } catch (const nb::python_error& error) {
      const GilHeld held;
      if (!error.matches(PyExc_OSError) && !error.matches(nb::module_::import_("surefoot").attr("Error")))
        throw;
      throw Error(nb::str(error.value()).c_str());
    } catch (const nb::cast_error&) {
      throw nb::type_error("a frame's loader must return a Keyframe");
    }
  };
}

void bind_verifier(nb::module_& module) {
  using Self = InSession<LoopVerifier>;
  nb::class_<Self>(module, "LoopVerifier", "Weighs the evidence for one loop closure, a place at a time.")
      .def(
          "__init__",
          [](Self* self, Session& session, const CameraRig& rig, const LoopOptions& options) {
            new (self) Self{&session, LoopVerifier(session.context, rig, session.watched(options))};
          },
          "context"_a, "rig"_a, "options"_a.sig("...") = LoopOptions(), nb::keep_alive<1, 2>())
      .def(
          "add",
          [](Self& self, const Keyframe& reference, const Keyframe& source, const PythonProgress& progress) {
            return self.session->run(progress, [&] { return self.solver.add(reference, source); });
          },
          "reference"_a, "source"_a, nb::kw_only(), "progress"_a = nb::none());
  module.def(
      "find_revisits",
      [](Session& session, Sequence sequence, RevisitOptions options, const PythonProgress& progress) {
        for (SequenceFrame& frame : sequence.frames) frame.load = with_native_errors(frame.load);
        options.loop = session.watched(options.loop);
        return session.run(progress, [&] { return find_revisits(session.context, sequence, options); });
      },
      "context"_a, "sequence"_a, "options"_a.sig("...") = RevisitOptions(), nb::kw_only(),
      "progress"_a = nb::none(), "Finds and verifies the loop closures of a sequence.");
}
#endif

}  // namespace

void bind_loop_closure(nb::module_& module) {
  bind_images(module);
  bind_keyframes(module);
  bind_enum<LoopMethod>(module, "LoopMethod",
                        {{"robust", LoopMethod::robust},
                         {"surfel_icp", LoopMethod::surfel_icp},
                         {"visual_icp", LoopMethod::visual_icp},
                         {"photogeo_seq", LoopMethod::photogeo_seq},
                         {"photogeo_seq_plus", LoopMethod::photogeo_seq_plus}});
  bind_enum<Verdict>(
      module, "Verdict",
      {{"accepted", Verdict::accepted}, {"rejected", Verdict::rejected}, {"undecided", Verdict::undecided}});
  Record<LoopOptions>(module, "LoopOptions", Access::writable)
      .field("method", &LoopOptions::method)
      .field("voxel_size", &LoopOptions::voxel_size)
      .field("min_places", &LoopOptions::min_places)
      .field("enough_places", &LoopOptions::enough_places)
      .field("max_translation_deviation", &LoopOptions::max_translation_deviation)
      .field("max_rotation_deviation", &LoopOptions::max_rotation_deviation)
      .field("translation_drift", &LoopOptions::translation_drift)
      .field("rotation_drift", &LoopOptions::rotation_drift)
      .field("seed", &LoopOptions::seed);
  Record<PlaceResult>(module, "PlaceResult")
      .field("verdict", &PlaceResult::verdict)
      .field("reason", &PlaceResult::reason)
      .field("T_reference_source", &PlaceResult::T_reference_source)
      .field("overlap", &PlaceResult::overlap)
      .field("patches", &PlaceResult::patches)
      .field("patches_found", &PlaceResult::patches_found);
  Record<LoopResult, Report>(module, "LoopResult")
      .field("verdict", &LoopResult::verdict)
      .field("finished", &LoopResult::finished)
      .field("T_reference_source", &LoopResult::T_reference_source)
      .field("covariance", &LoopResult::covariance)
      .field("places", &LoopResult::places);
  Record<RevisitOptions>(module, "RevisitOptions", Access::writable)
      .field("min_gap", &RevisitOptions::min_gap)
      .field("max_candidates", &RevisitOptions::max_candidates)
      .field("loop", &RevisitOptions::loop);
  Record<Revisit>(module, "Revisit")
      .field("reference", &Revisit::reference)
      .field("source", &Revisit::source)
      .field("closure", &Revisit::closure);
  Record<RevisitResult, Report>(module, "RevisitResult")
      .field("loop_closures", &RevisitResult::loop_closures)
      .field("keyframes", &RevisitResult::keyframes)
      .field("candidates", &RevisitResult::candidates);
#ifdef SUREFOOT_WITH_VISION
  bind_verifier(module);
#endif
  module.def("loop_factor", loop_factor, "reference"_a, "source"_a, "closure"_a);
  module.def(
      "write_plot",
      [](const Path& path, const Keyframe& reference, const Keyframe& source, const LoopResult& closure) {
        write_plot(path, reference, source, closure);
      },
      "path"_a, "reference"_a, "source"_a, "closure"_a, WithoutGil());
  module.def("write_plot", nb::overload_cast<const Path&, const Sequence&, const RevisitResult&>(write_plot),
             "path"_a, "sequence"_a, "result"_a, WithoutGil());
}

}  // namespace surefoot::python
