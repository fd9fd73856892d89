#pragma once

#include <cmath>
#include <cstddef>

#include "core/host_device.hpp"
#include "kernels/icp/layout.hpp"

// The per-point maths of ICP that the CUDA kernels and the CPU backend share.

namespace surefoot::icp {

struct Grid {
  double origin[3];
  double voxels_per_unit;
};

enum class PointKind { usable, invalid, out_of_range };

/// Fills `at` with a raw point's place in voxels.
SUREFOOT_HOST_DEVICE PointKind locate(const Grid& grid, const double* point, double* at) {
  bool inside = true;
  for (int k = 0; k < 3; ++k) {
    at[k] = (point[k] - grid.origin[k]) * grid.voxels_per_unit;
    inside &= fabs(at[k]) < cell_range - 1;
  }
  const double size = fabs(point[0]) + fabs(point[1]) + fabs(point[2]);
  if (inside && size > 0) return PointKind::usable;
  return size > 0 && size < HUGE_VAL ? PointKind::out_of_range : PointKind::invalid;
}

/// From 0 to 2 cell_range - 1.
SUREFOOT_HOST_DEVICE int cell_of(double at) { return static_cast<int>(at + cell_range); }

/// Adds a caller's normal to its voxel's, at unit length and with the sign that agrees.
SUREFOOT_HOST_DEVICE void add_normal(const double* normal, float* total) {
  const double length = sqrt(normal[0] * normal[0] + normal[1] * normal[1] + normal[2] * normal[2]);
  if (!(length > 0 && length < HUGE_VAL)) return;
  const double agreement = normal[0] * total[0] + normal[1] * total[1] + normal[2] * total[2];
  const double factor = (agreement < 0 ? -1 : 1) / length;
  for (int k = 0; k < 3; ++k) total[k] += static_cast<float>(factor * normal[k]);
}

/// Sums over a point's neighbours of their offsets from it.
struct Moments {
  float count, x, y, z, xx, xy, xz, yy, yz, zz;
};

struct Surface {
  float x, y, z;  ///< A unit normal, or zero.
  float tilt;     ///< The variance of its direction.
};

/// The surface of a voxel that has the caller's normals.
SUREFOOT_HOST_DEVICE Surface given_surface(const float* total) {
  const float squared = total[0] * total[0] + total[1] * total[1] + total[2] * total[2];
  const float factor = squared > 0 ? 1 / sqrtf(squared) : 0;
  return {factor * total[0], factor * total[1], factor * total[2], squared > 0 ? 0 : worst_tilt};
}

/// The smallest root of l^3 - l^2 + minors l - determinant. Newton's method converges to it from zero. That
/// is slow only if the next root is close, and such a normal gets almost no weight.
SUREFOOT_HOST_DEVICE float smallest_eigenvalue(float minors, float determinant) {
  constexpr int steps = 8;
  float root = 0;
  SUREFOOT_UNROLL
  for (int step = 0; step < steps; ++step) {
    const float slope = (3 * root - 2) * root + minors;
    root -= (((root - 1) * root + minors) * root - determinant) / (slope > 1e-6F ? slope : 1e-6F);
  }
  return root > 0 ? root : 0;
}

/// Free of branches and of trigonometry, so that a loop over it vectorises.
SUREFOOT_HOST_DEVICE Surface fit_surface(const Moments& m) {
  // The covariance, scaled to a trace of 1.
  const float share = 1 / m.count;
  const float unit = 1 / (m.xx + m.yy + m.zz - share * (m.x * m.x + m.y * m.y + m.z * m.z) + 1e-20F);
  float xx = unit * (m.xx - share * m.x * m.x);
  float yy = unit * (m.yy - share * m.y * m.y);
  float zz = unit * (m.zz - share * m.z * m.z);
  const float xy = unit * (m.xy - share * m.x * m.y);
  const float xz = unit * (m.xz - share * m.x * m.z);
  const float yz = unit * (m.yz - share * m.y * m.z);
  const float minors = xx * yy + xx * zz + yy * zz - xy * xy - xz * xz - yz * yz;
  const float low = smallest_eigenvalue(
      minors, xx * (yy * zz - yz * yz) - xy * (xy * zz - yz * xz) + xz * (xy * yz - yy * xz));
  const float product = minors - low * (1 - low);
  const float spread = 0.25F * (1 - low) * (1 - low) - product;
  const float high = 0.5F * (1 - low) + sqrtf(spread > 0 ? spread : 0);
  const float middle = product / high;

  // Every column of the adjugate of (covariance - low I) lies along the normal; the longest is the most
  // exact.
  xx -= low;
  yy -= low;
  zz -= low;
  const float ax = yy * zz - yz * yz;
  const float ay = xx * zz - xz * xz;
  const float az = xx * yy - xy * xy;
  const float axy = xz * yz - xy * zz;
  const float axz = xy * yz - xz * yy;
  const float ayz = xy * xz - xx * yz;
  const bool y_over_x = ay > ax;
  const bool z_longest = az > (y_over_x ? ay : ax);
  const float x = z_longest ? axz : (y_over_x ? axy : ax);
  const float y = z_longest ? ayz : (y_over_x ? ay : axy);
  const float z = z_longest ? az : (y_over_x ? ayz : axz);

  const float line = (line_ratio * high / middle) * (line_ratio * high / middle);
  const float tilt =
      low * middle / ((neighbours - 3) * (middle - low) * (middle - low)) + half_weight_tilt * line * line;
  const bool fitted = tilt >= 0 && tilt < worst_tilt;
  const float factor = fitted ? 1 / sqrtf(x * x + y * y + z * z + 1e-30F) : 0;
  return {factor * x, factor * y, factor * z, fitted ? tilt : worst_tilt};
}

SUREFOOT_HOST_DEVICE Placement<float> narrowed(const Placement<double>& wide) {
  Placement<float> narrow{{},
                          {},
                          static_cast<float>(wide.scale),
                          static_cast<float>(wide.gate),
                          static_cast<float>(wide.reach),
                          static_cast<float>(wide.kernel),
                          static_cast<float>(wide.normal_weight),
                          wide.student};
  for (int k = 0; k < 9; ++k) narrow.rotation[k] = static_cast<float>(wide.rotation[k]);
  for (int k = 0; k < 3; ++k) narrow.translation[k] = static_cast<float>(wide.translation[k]);
  return narrow;
}

}  // namespace surefoot::icp
