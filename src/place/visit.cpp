#include "place/visit.hpp"

#include "cloud/views.hpp"
#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/parallel.hpp"
#include "image/corners.hpp"
#include "runtime/device_memory.hpp"

namespace surefoot::loop {
namespace {

/// Twice the paper's 960 x 540, so that a halved picture has at least half of that.
constexpr int max_picture_pixels = 2 * 960 * 540;
/// With the hot path's second level this gives three resolutions, near the paper's 0.3, 0.8 and 1.5 m.
constexpr double coarse_voxel_ratio = 2.5;
/// In each image. More give more evidence, and take longer to refine.
constexpr int max_landmarks = 300;

std::vector<Landmark> find_landmarks(const GreyView& image, const DepthMap& depths) {
  // A LiDAR may cover only a part of the picture.
  std::vector<Landmark> all;
  for (const Corner& corner : spread_corners(image, 3 * max_landmarks)) {
    if (const auto surface = depths.at({corner.x, corner.y})) all.push_back({{corner.x, corner.y}, *surface});
  }
  std::vector<Landmark> kept(std::min<std::size_t>(all.size(), max_landmarks));
  for (std::size_t k = 0; k < kept.size(); ++k) kept[k] = all[k * all.size() / kept.size()];
  return kept;
}

Scan scan_of(const CloudView& cloud, const char* role, int device) {
  std::vector<std::byte> fetched;
  return Scan(on_host(checked_request(cloud, role).points, device, fetched));
}

/// Of items that start with three floats.
template <class Item>
RawVectors vectors_of(const std::vector<Item>& items) {
  return {reinterpret_cast<const std::byte*>(items.data()), items.size(), sizeof(Item)};
}

}  // namespace

Picture::Picture(const ImageView& view, const CameraRig& rig, std::string_view role)
    : image(view, role), camera(rig.camera) {
  while (image.width() * image.height() > max_picture_pixels) {
    image = halved_image(image.view());
    camera = {camera.fx / 2, camera.fy / 2, camera.cx / 2 - 0.25, camera.cy / 2 - 0.25};
  }
  if (rig.distortion != std::array<double, 5>{}) image = undistorted(image.view(), camera, rig.distortion);
}

Visit::Visit(const KeyframeView& keyframe, const CameraRig& rig, const char* role, int device)
    : picture(keyframe.image, rig, fmt::format("{} image", role)),
      scan(scan_of(keyframe.cloud, role, device)) {
  const auto& [pose, velocity, delay] = keyframe.state;
  if (const char* fault = rigid_fault(pose.matrix())) fail("the {}'s T_world_sensor {}", role, fault);
  if (!(velocity.lpNorm<1>() + std::abs(delay) < limits::magnitude))
    fail("the {}'s velocity and image_delay must be finite", role);
  T_world_sensor = {orthonormalized(pose.linear()), pose.translation()};
  const Rigid mounting{orthonormalized(rig.T_camera_sensor.linear()), rig.T_camera_sensor.translation()};
  T_camera_sensor = mounting * exp_se3(-delay * Vec6(velocity));
  camera_velocity = adjoint(mounting) * Vec6(velocity);
}

VisitPair::VisitPair(Visit& reference_visit, Visit& source_visit, double fine_voxel,
                     const CameraRig& camera_rig, const Vision& features, const BackendPaths& backend,
                     Monitor& progress)
    : reference(reference_visit),
      source(source_visit),
      rig(camera_rig),
      vision(features),
      paths(backend),
      monitor(progress),
      voxel(fine_voxel > 0
                ? fine_voxel
                : std::sqrt(reference.scan.coarse_voxel() * source.scan.coarse_voxel()) / coarse_voxel_ratio),
      coarse_voxel(coarse_voxel_ratio * voxel) {
  const std::array visits{&reference_visit, &source_visit};
  const auto prepare = [&](const std::array<RawVectors, 2>& points, double size) {
    const icp::Grid grid{{0, 0, 0}, 1 / size};
    return paths.icp->prepare(
        std::array{CloudRequest{points[0], {}, grid, true}, CloudRequest{points[1], {}, grid, true}},
        monitor);
  };
  const BackendClouds fine =
      prepare({vectors_of(reference.scan.points), vectors_of(source.scan.points)}, voxel);
  const std::array surfels{surfels_of(*fine[0], voxel), surfels_of(*fine[1], voxel)};
  const BackendClouds coarse = prepare({vectors_of(surfels[0]), vectors_of(surfels[1])}, coarse_voxel);
  parallel_for(2, [&](std::size_t side) {
    Visit& visit = *visits[side];
    const GreyView image = visit.picture.image.view();
    visit.fine = fine[side];
    visit.coarse = coarse[side];
    visit.coarse_surfels = surfels_of(*visit.coarse, coarse_voxel);
    visit.ranges = RangeMap(visit.scan.points);
    visit.depths = DepthMap(surfels[side], voxel, visit.T_camera_sensor, visit.picture.camera, image.width,
                            image.height);
    visit.landmarks = find_landmarks(image, visit.depths);
    visit.reductions[0] = halved_image(image);
    visit.reductions[1] = halved_image(visit.reductions[0].view());
  });
}

double VisitPair::distance(const Rigid& a, const Rigid& b) const {
  constexpr std::size_t samples = 64;
  double sum = 0;
  for (std::size_t k = 0; k < samples; ++k) {
    const Vec3 point =
        source.coarse_surfels[k * source.coarse_surfels.size() / samples].centre.cast<double>();
    sum += (a * point - b * point).squaredNorm();
  }
  return std::sqrt(sum / samples);
}

std::array<Features, 2> VisitPair::detect(FeatureKind kind, Detail detail) const {
  std::array<Features, 2> found;
  parallel_for(2, [&](std::size_t side) {
    monitor.poll();
    const Visit& visit = side == 0 ? reference : source;
    found[side] =
        vision.detect((detail == Detail::full ? visit.picture.image : visit.reductions[0]).view(), kind);
    if (detail == Detail::full) return;
    for (Pixel& pixel : found[side].pixels) pixel = {2 * pixel.x + 0.5, 2 * pixel.y + 0.5};
  });
  return found;
}

}  // namespace surefoot::loop
