#pragma once

#include <filesystem>
#include <memory>
#include <vector>

#include "surefoot/optimize.hpp"
#include "surefoot/registration.hpp"

namespace surefoot {

struct SUREFOOT_API MapperOptions {
  /// For every alignment. One voxel size serves the whole map; its `progress` is not called.
  RegistrationOptions registration;
  /// A submap ends after this many scans. With 0, it ends once the sensor has moved as far as the radius that
  /// holds half of a scan's points.
  int submap_scans = 0;
  /// Each submap is aligned with at most this many earlier ones.
  int max_candidates = 3;

  /// The odometry's standard deviation in translation after one metre. It grows with the root of the
  /// distance.
  double translation_drift = 0.02;
  double rotation_drift = 0.005;  ///< The same for rotation, in radians.

  /// For vehicles whose odometry has drift-free depth, pitch and roll, with z vertical. Odometry then enters
  /// as XYH and ZPR factors, and those three hold each alignment as a prior.
  bool drift_free_zpr = false;
  double z_deviation = 0.01;      ///< With `drift_free_zpr`, the standard deviation of depth.
  double tilt_deviation = 0.002;  ///< The same for pitch and roll, in radians.

  /// Runs from 0 to 1 in each add() and map(). A call that it cancels returns Status::cancelled. After that,
  /// or an exception from it, the mapper is as it was before the call. It must not use the mapper.
  ProgressCallback progress = {};

  /// Throws an Error that names the field that is wrong.
  void validate() const;
};

struct ScanResult : Report {
  /// The best estimate so far. With Status::failed the scan was left out of the map, and its pose predicted.
  Pose3d T_world_sensor = Pose3d::Identity();
};

struct MapResult : Report {
  std::vector<Pose3d> trajectory;  ///< T_world_sensor for every scan, in order.
  /// Solved, with a pose for each submap whose id is the number of its first scan.
  PoseGraph3d graph;
  std::size_t loop_closures = 0;      ///< Kept, between submaps that are not consecutive.
  std::size_t partial_closures = 0;   ///< Those of them that leave some direction free.
  std::size_t rejected_closures = 0;  ///< Closures that the graph solver rejected as outliers.
  PointCloud cloud;                   ///< Every submap's filtered points, in the world frame.
};

/// Builds submaps from scans, closes loops between them with partial factors, and keeps their graph
/// optimised. The world frame is the odometry's, or the first scan's. Memory grows with the submaps, not with
/// the scans.
class SUREFOOT_API Mapper {
 public:
  /// The context must outlive the mapper. Throws Error for invalid options.
  explicit Mapper(Context& context, const MapperOptions& options = {});
  Mapper(Mapper&& other) noexcept;
  Mapper& operator=(Mapper&& other) noexcept;
  ~Mapper();

  /// Without odometry, a scan is aligned with the current submap. Either every scan has odometry or none
  /// does. An empty scan stands for one that was lost. Both throw Error for invalid input, and then change
  /// nothing.
  ScanResult add(const CloudView& scan);
  ScanResult add(const CloudView& scan, const Pose3d& T_odometry_sensor);

  /// Ends the current submap and returns the map. More scans may follow. `seconds`, `backend` and the
  /// warnings about the GPU cover all finished calls so far; if this one is cancelled, they cover it alone.
  MapResult map();

 private:
  std::unique_ptr<class MapBuilder> builder_;
};

/// Draws the odometry, if there is any, and the map from above, with its loop closures, as SVG.
SUREFOOT_API void write_plot(const std::filesystem::path& path, const std::vector<Pose3d>& odometry,
                             const MapResult& map);

}  // namespace surefoot
