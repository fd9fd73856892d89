#include "session.hpp"

namespace surefoot::python {
namespace {

template <class Landmark, class Sighting>
void bind_landmark_records(nb::module_& module, const char* landmark, const char* sighting) {
  Record<Landmark>(module, landmark)
      .field("id", &Landmark::id)
      .field("position", &Landmark::position)
      .field("fixed", &Landmark::fixed);
  Record<Sighting>(module, sighting)
      .field("pose", &Sighting::pose)
      .field("landmark", &Sighting::landmark)
      .field("measured", &Sighting::measured)
      .field("information", &Sighting::information)
      .field("model", &Sighting::model)
      .field("T_pose_sensor", &Sighting::T_pose_sensor)
      .field("trust", &Sighting::trust);
}

template <class Vector, class Matrix>
void bind_position_fix(nb::module_& module) {
  module.def(
      "position_fix",
      [](PoseId id, const Vector& position, const Matrix& information,
         const std::optional<Vector>& lever_arm) {
        return position_fix(id, position, information, lever_arm.value_or(Vector::Zero()));
      },
      "id"_a, "position"_a, "information"_a, "lever_arm"_a = nb::none());
}

}  // namespace

void bind_landmarks(nb::module_& module) {
  bind_enum<SightingModel>(
      module, "SightingModel",
      {{"position", SightingModel::position}, {"bearing_range", SightingModel::bearing_range}});
  bind_landmark_records<Landmark2d, Sighting2d>(module, "Landmark2d", "Sighting2d");
  bind_landmark_records<Landmark3d, Sighting3d>(module, "Landmark3d", "Sighting3d");
  Record<Geodetic>(module, "Geodetic")
      .field("latitude", &Geodetic::latitude)
      .field("longitude", &Geodetic::longitude)
      .field("height", &Geodetic::height);
}

void bind_measurement_builders(nb::module_& module) {
  bind_position_fix<Vector2d, Matrix2d>(module);
  bind_position_fix<Eigen::Vector3d, Eigen::Matrix3d>(module);
  module.def("add_gnss_fix", add_gnss_fix, "graph"_a, "id"_a, "place"_a, "covariance"_a,
             "lever_arm"_a.sig("...") = Eigen::Vector3d(0, 0, 0));
  module.def("direction_prior", direction_prior, "id"_a, "in_pose"_a, "in_world"_a, "deviation"_a);
  module.def("between_poses", nb::overload_cast<Edge2d, const Pose2d&, const Pose2d&>(between_poses),
             "edge"_a, "T_from_sensor"_a, "T_to_sensor"_a);
  module.def("between_poses", nb::overload_cast<Edge3d, const Pose3d&, const Pose3d&>(between_poses),
             "edge"_a, "T_from_sensor"_a, "T_to_sensor"_a);
  module.def("to_local", to_local, "origin"_a, "place"_a);
  module.def("to_geodetic", to_geodetic, "origin"_a, "position"_a);
  module.def("from_ros_covariance", from_ros_covariance, "covariance"_a, "rotation"_a);
  module.def("to_ros_covariance", to_ros_covariance, "covariance"_a, "rotation"_a);
}

}  // namespace surefoot::python
