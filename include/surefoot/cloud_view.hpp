#pragma once

#include <Eigen/Core>
#include <cstddef>
#include <vector>

#include "surefoot/point_cloud.hpp"

namespace surefoot {

enum class Memory {
  host,    ///< Ordinary memory.
  device,  ///< On the context's GPU. Work that writes it must have finished before the call.
};

/// Someone else's 3-vectors, which are not copied: x, y and z lie together, and the next vector starts
/// `stride_bytes` further on. A PCL cloud is `PointView(&cloud[0].x, cloud.size(), sizeof(cloud[0]))`.
struct PointView {
  PointView() = default;
  PointView(const float* xyz, std::size_t size, std::size_t stride = 3 * sizeof(float),
            Memory place = Memory::host)
      : data(xyz), count(size), stride_bytes(stride), memory(place) {}
  PointView(const double* xyz, std::size_t size, std::size_t stride = 3 * sizeof(double),
            Memory place = Memory::host)
      : data(xyz), count(size), stride_bytes(stride), is_double(true), memory(place) {}
  template <class Scalar>
  PointView(const std::vector<Eigen::Matrix<Scalar, 3, 1>>& vectors)
      : PointView(vectors.empty() ? nullptr : vectors.front().data(), vectors.size()) {}

  const void* data = nullptr;    ///< The first vector's x.
  std::size_t count = 0;         ///< The number of vectors.
  std::size_t stride_bytes = 0;  ///< From one vector to the next.
  bool is_double = false;        ///< Whether the coordinates are doubles or floats.
  Memory memory = Memory::host;  ///< Where `data` points.
};

/// A cloud as the solvers take it. It need only outlive the call that it is passed to.
struct CloudView {
  CloudView() = default;
  CloudView(const PointView& xyz, const PointView& directions = {}) : points(xyz), normals(directions) {}
  CloudView(const PointCloud& cloud) : points(cloud.points), normals(cloud.normals) {}
  template <class Scalar>
  CloudView(const std::vector<Eigen::Matrix<Scalar, 3, 1>>& xyz) : points(xyz) {}

  /// Those that are not finite, or are (0, 0, 0) for a missing return, are left out and counted.
  PointView points;
  /// Empty, or one for each point, of any length and sign. Where one is zero or not finite, it is estimated.
  PointView normals;
};

}  // namespace surefoot
