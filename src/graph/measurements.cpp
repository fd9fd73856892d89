#include "graph/measurements.hpp"

#include "core/fail.hpp"
#include "core/options.hpp"
#include "factors/kinds/bearing_range.hpp"
#include "factors/kinds/direction_prior.hpp"
#include "factors/kinds/point_sighting.hpp"
#include "graph/edge_weights.hpp"

namespace surefoot {
namespace {

bool is_identity(const Pose2d& pose) { return pose.x == 0 && pose.y == 0 && pose.theta == 0; }
bool is_identity(const Pose3d& pose) { return pose.matrix().isIdentity(0); }

}  // namespace

void check_pose(const Pose2d& pose, const char* kind, std::uint64_t number, const char* noun) {
  if (const char* fault = pose_fault(pose)) fail("{} {}: the {} {}", kind, number, noun, fault);
}

void check_pose(const Pose3d& pose, const char* kind, std::uint64_t number, const char* noun) {
  if (const char* fault = pose_fault(pose)) fail("{} {}: the {} {}", kind, number, noun, fault);
}

template <class G>
void Measurement<G>::set(const typename G::Pose& measured, const typename G::Matrix& information,
                         const char* kind, std::size_t number) {
  // Inverting a covariance in single precision leaves asymmetry below this; a half-filled matrix does not.
  constexpr double max_asymmetry = 1e-4;
  const double size = information.cwiseAbs().sum();
  if (!(size <= limits::magnitude)) fail("{} {}: the information matrix is not finite", kind, number);
  if ((information - information.transpose()).cwiseAbs().sum() > max_asymmetry * size)
    fail("{} {}: the information matrix is not symmetric; fill in both triangles", kind, number);
  edge.measured = measured;
  edge.model = model.get();
  repaired = set_information((information + information.transpose()) / 2, edge);
}

template <class G>
Measurement<G>::Measurement(const PublicEdge<G>& given, std::size_t number) {
  check_pose(given.T_from_to, "edge", number, G::dimension == 2 ? "measurement" : "pose");
  set(to_internal(given.T_from_to), given.information, "edge", number);
  edge.trusted = given.trust == Trust::trusted;
}

template <class G>
Measurement<G>::Measurement(const PublicPrior<G>& given, std::size_t number,
                            const typename G::Point& origin) {
  check_pose(given.T_world_pose, "prior", number, G::dimension == 2 ? "measurement" : "pose");
  const auto measured = G::translated(to_internal(given.T_world_pose), -origin);
  typename G::Pose offset{};
  if (!is_identity(given.T_pose_sensor)) {
    check_pose(given.T_pose_sensor, "prior", number, "sensor offset");
    offset = to_internal(given.T_pose_sensor);
    model = std::make_shared<SensorPrior<G>>(measured, offset);
  }
  if constexpr (G::dimension == 3) {
    if (given.direction) {
      if (!(given.direction->norm() > 0 && given.direction->allFinite()))
        fail("prior {}: the direction is zero or not finite", number);
      model = std::make_shared<DirectionPrior>(measured, offset, *given.direction);
    }
  }
  set(model ? measured * offset.inverse() : measured, given.information, "prior", number);
  edge.trusted = given.trust == Trust::trusted;
}

template <class G>
Measurement<G>::Measurement(const PublicSighting<G>& given, std::size_t number) {
  if (!(given.measured.cwiseAbs().sum() <= limits::magnitude))
    fail("sighting {}: the measurement is not finite", number);
  check_pose(given.T_pose_sensor, "sighting", number, "sensor offset");
  require_enumerator("A sighting's model", given.model, SightingModel::bearing_range);
  const auto offset = to_internal(given.T_pose_sensor);
  typename G::Point position = given.measured;
  if (given.model == SightingModel::bearing_range) {
    if (!(given.measured[G::dimension - 1] > 0)) fail("sighting {}: the range is not positive", number);
    auto polar = std::make_shared<BearingRange<G>>(position, offset);
    position = polar->measured_position();
    model = std::move(polar);
  } else if (G::dimension == 3 || !is_identity(given.T_pose_sensor)) {
    // In the plane a plain edge has this very residual, and is faster.
    model = std::make_shared<PointSighting<G>>(position, offset);
  }
  typename G::Matrix information = G::Matrix::Zero();
  information.template topLeftCorner<G::dimension, G::dimension>() = given.information;
  set(offset * G::translated({}, position), information, "sighting", number);
  edge.trusted = given.trust == Trust::trusted;
  edge.suspect = !edge.trusted;
}

template struct Measurement<Se2>;
template struct Measurement<Se3>;

}  // namespace surefoot
