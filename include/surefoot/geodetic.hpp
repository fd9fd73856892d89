#pragma once

#include <Eigen/Core>

#include "surefoot/export.hpp"

namespace surefoot {

/// A place on the Earth, on the WGS 84 ellipsoid.
struct Geodetic {
  double latitude = 0;   ///< In degrees, from -90 to 90.
  double longitude = 0;  ///< In degrees, positive to the east.
  double height = 0;     ///< In metres above the ellipsoid.
};

/// East, north and up from `origin`, in metres. Both throw Error for a latitude beyond 90 degrees, and for a
/// value that is not finite.
SUREFOOT_API Eigen::Vector3d to_local(const Geodetic& origin, const Geodetic& place);
SUREFOOT_API Geodetic to_geodetic(const Geodetic& origin, const Eigen::Vector3d& position);

}  // namespace surefoot
