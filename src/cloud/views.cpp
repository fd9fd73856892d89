#include "cloud/views.hpp"

#include <cstdint>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "runtime/device_memory.hpp"

namespace surefoot {
namespace {

RawVectors checked_vectors(const PointView& view, const char* role, const char* part) {
  if (view.count == 0) return {};
  const RawVectors raw{static_cast<const std::byte*>(view.data), view.count, view.stride_bytes,
                       view.is_double, view.memory == Memory::device};
  if (raw.data == nullptr) fail("the {} has {} {}, but their pointer is null", role, raw.count, part);
  if (raw.count > limits::points)
    fail("the {} has {} {}; the limit is {}", role, raw.count, part, limits::points);
  if (raw.stride < raw.vector_bytes()) {
    fail("the stride of the {}'s {} is {}, but it counts bytes and must be at least {}", role, part,
         raw.stride, raw.vector_bytes());
  }
  const std::size_t scalar = raw.vector_bytes() / 3;
  if (raw.on_device && (raw.stride | reinterpret_cast<std::uintptr_t>(raw.data)) % scalar != 0) {
    fail("the {}'s {} are in device memory, so they must be aligned to {} bytes", role, part, scalar);
  }
  return raw;
}

}  // namespace

CloudRequest checked_request(const CloudView& view, const char* role) {
  if (view.normals.count != 0 && view.normals.count != view.points.count) {
    fail("the {} has {} points but {} normals", role, view.points.count, view.normals.count);
  }
  return {checked_vectors(view.points, role, "points"), checked_vectors(view.normals, role, "normals")};
}

std::vector<Eigen::Vector3d> usable_points(const RawVectors& raw, int device) {
  std::vector<std::byte> storage;
  const RawVectors vectors = on_host(raw, device, storage);
  std::vector<Eigen::Vector3d> points;
  points.reserve(vectors.count);
  for (std::size_t index = 0; index < vectors.count; ++index) {
    const Eigen::Vector3d point(vectors[index].data());
    const double size = point.lpNorm<1>();
    if (size > 0 && size < limits::magnitude) points.push_back(point);
  }
  return points;
}

}  // namespace surefoot
