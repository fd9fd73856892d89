#include "surefoot/geodetic.hpp"

#include <GeographicLib/LocalCartesian.hpp>

#include "core/fail.hpp"

namespace surefoot {
namespace {

void check_place(const Geodetic& place) {
  if (!(std::abs(place.latitude) <= 90))
    fail("a latitude must lie between -90 and 90 degrees, not {}", place.latitude);
  if (!std::isfinite(place.longitude + place.height)) fail("a longitude or a height is not finite");
}

GeographicLib::LocalCartesian frame_at(const Geodetic& origin) {
  check_place(origin);
  return {origin.latitude, origin.longitude, origin.height};
}

}  // namespace

Eigen::Vector3d to_local(const Geodetic& origin, const Geodetic& place) {
  check_place(place);
  Eigen::Vector3d position;
  frame_at(origin).Forward(place.latitude, place.longitude, place.height, position.x(), position.y(),
                           position.z());
  return position;
}

Geodetic to_geodetic(const Geodetic& origin, const Eigen::Vector3d& position) {
  if (!position.allFinite()) fail("the position is not finite");
  Geodetic place;
  frame_at(origin).Reverse(position.x(), position.y(), position.z(), place.latitude, place.longitude,
                           place.height);
  return place;
}

}  // namespace surefoot
