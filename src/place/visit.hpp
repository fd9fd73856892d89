#pragma once

#include "backend/paths.hpp"
#include "image/grey.hpp"
#include "place/depth_map.hpp"
#include "place/vision.hpp"

namespace surefoot::loop {

/// An image prepared for feature detection: grey, undistorted, and halved until it is small enough.
struct Picture {
  Picture(const ImageView& view, const CameraRig& rig, std::string_view role);

  GreyImage image;
  Camera camera;
};

/// The size of picture that features are detected in.
enum class Detail { full, half };

/// A corner that has depth.
struct Landmark {
  Pixel pixel;
  SurfacePoint surface;
};

/// The reference or the source keyframe of a place. VisitPair fills in the members from `fine` on, once it
/// has chosen the voxel.
struct Visit {
  /// Throws Error, naming the `role`, for an invalid view.
  Visit(const KeyframeView& keyframe, const CameraRig& rig, const char* role, int device);

  Picture picture;
  Scan scan;
  Rigid T_world_sensor;
  Rigid T_camera_sensor;  ///< For the camera at the image's time and the sensor at the cloud's.
  Vec6 camera_velocity;

  std::shared_ptr<const BackendCloud> fine;
  std::shared_ptr<const BackendCloud> coarse;
  std::vector<Surfel> coarse_surfels;
  RangeMap ranges;
  DepthMap depths;
  std::vector<Landmark> landmarks;
  /// The picture at a half and at a quarter of its size, for what the other camera sees from further away.
  std::array<GreyImage, 2> reductions;
};

/// Two visits on one backend, and what every step of their alignment shares.
struct VisitPair {
  /// A voxel of 0 is chosen from the scans. Both must have points.
  VisitPair(Visit& reference_visit, Visit& source_visit, double fine_voxel, const CameraRig& camera_rig,
            const Vision& features, const BackendPaths& backend, Monitor& progress);

  /// The cameras' relative pose for the sensors'.
  [[nodiscard]] Rigid cameras(const Rigid& T_reference_source) const {
    return reference.T_camera_sensor * T_reference_source * source.T_camera_sensor.inverse();
  }
  /// How far apart two alignments put the source's surfels, as a root mean square.
  [[nodiscard]] double distance(const Rigid& a, const Rigid& b) const;
  /// Of both images.
  [[nodiscard]] std::array<Features, 2> detect(FeatureKind kind, Detail detail) const;

  const Visit& reference;
  const Visit& source;
  const CameraRig& rig;
  const Vision& vision;
  const BackendPaths& paths;
  Monitor& monitor;
  double voxel;
  double coarse_voxel;
};

}  // namespace surefoot::loop
