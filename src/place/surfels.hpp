#pragma once

#include <vector>

#include "backend/icp.hpp"
#include "math/se3.hpp"

namespace surefoot::loop {

using Vec3f = Eigen::Vector3f;

/// In metres, in the sensor's frame.
struct Surfel {
  Vec3f centre;
  Vec3f normal;  ///< Toward the sensor. Zero if the neighbourhood has none.
  bool planar;
};

std::vector<Surfel> surfels_of(const BackendCloud& cloud, double voxel);

/// An even sample of a cloud's usable points, out to where they grow too sparse to describe surfaces.
struct Scan {
  explicit Scan(const RawVectors& vectors);

  /// The voxel that leaves about 2,000 surfels, which bounds the time of shape matching.
  [[nodiscard]] double coarse_voxel() const;

  std::vector<Vec3f> points;
  double range = 0;  ///< The median.
};

/// The nearest and furthest return in each direction, which say what space the sensor saw to be empty.
class RangeMap {
 public:
  enum class Sight { unseen, on_surface, in_free_space };

  RangeMap() = default;
  explicit RangeMap(const std::vector<Vec3f>& points);

  [[nodiscard]] Sight classify(const Vec3f& point, float tolerance) const;

 private:
  struct Cell {
    float nearest = HUGE_VALF;
    float furthest = 0;
  };

  std::vector<Cell> cells_;
};

}  // namespace surefoot::loop
