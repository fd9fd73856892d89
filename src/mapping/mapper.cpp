#include <chrono>

#include "cloud/views.hpp"
#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"
#include "mapping/submap_graph.hpp"
#include "math/information.hpp"
#include "math/small_matrix.hpp"
#include "registration/prepared_cloud.hpp"
#include "runtime/runtime.hpp"

namespace surefoot {
namespace {

/// Points wait unfiltered until there are this many, so that a long stop needs no more memory than a short
/// one.
constexpr std::size_t max_waiting_points = 1 << 20;
/// A scan must leave more than this to start a submap that others can be aligned with.
constexpr std::size_t least_submap_points = 2 * icp::neighbours;

}  // namespace

/// The submap that is being filled.
struct OpenSubmap {
  PoseId id = 0;
  Rigid odometry;
  Mat6 covariance = Mat6::Zero();  ///< Of its frame, seen from the last submap's.
  std::vector<Vec3> points;
  std::optional<RegistrationTarget> filtered;  ///< Of `points`, unless some were added since.
  Rigid last_added;
  int scans = 0;
};

/// Tracks the sensor in the odometry frame, and cuts its scans into submaps.
class MapBuilder {
 public:
  MapBuilder(Context& context, MapperOptions options)
      : context_(&context), options_(std::move(options)), graph_(context, options_) {
    options_.validate();
    options_.registration.progress = {};
  }

  ScanResult add(const CloudView& scan, const Pose3d* odometry) {
    const Monitor clock;
    check_scan(odometry);
    const std::vector<Vec3> points =
        usable_points(checked_request(scan, "scan").points, Runtime::of(*context_).options().device);
    has_odometry_ = odometry != nullptr;
    ScanResult result;
    result.status = Status::ok;
    result.message = "Added to the map.";
    has_odometry_ ? follow_odometry(*odometry, points, result) : track(points, result);
    if (result.usable() && !points.empty()) store(points, result);
    scans_.emplace_back(graph_.submaps().size() - (open_ || graph_.submaps().empty() ? 0 : 1), pose_);
    failed_ += result.usable() ? 0 : 1;
    degenerate_ += result.status == Status::degenerate ? 1 : 0;
    result.T_world_sensor = graph_.corrected(pose_).isometry();
    finish_call(clock, result);
    return result;
  }

  MapResult map() {
    const Monitor clock;
    MapResult result;
    close_submap(result);
    graph_.solve(result);
    const std::vector<Submap>& submaps = graph_.submaps();
    for (const auto& [submap, pose] : scans_) {
      result.trajectory.emplace_back(
          (submaps.empty() ? pose : graph_.pose(submap) * submaps[submap].odometry.to(pose)).isometry());
    }
    for (std::size_t k = 0; k < submaps.size(); ++k) {
      const Rigid pose = graph_.pose(k);
      for (const Vec3& point : PreparedCloud::of(submaps[k].cloud)->filtered_points())
        result.cloud.points.push_back(pose * point);
    }
    judge(result);
    finish_call(clock, result);
    note_backend(totals_, result);
    result.seconds = totals_.seconds;
    return result;
  }

 private:
  void check_scan(const Pose3d* odometry) const {
    if (!scans_.empty() && has_odometry_ != (odometry != nullptr))
      fail("either every scan has odometry, or none does");
    if (odometry == nullptr && options_.drift_free_zpr)
      fail("drift-free depth, pitch and roll need odometry");
    if (const char* fault = odometry != nullptr ? rigid_fault(odometry->matrix()) : nullptr)
      fail("the odometry {}", fault);
  }

  void move_to(const Rigid& pose) {
    const Mat6 carry = adjoint(pose.to(pose_));
    drift_ = carry * drift_ * carry.transpose();
    pose_ = {orthonormalized(pose.rotation), pose.translation};
  }

  void follow_odometry(const Pose3d& odometry, const std::vector<Vec3>& points, ScanResult& result) {
    const Rigid pose = Rigid::of(odometry);
    // A turn on the spot drifts too, and nothing is known exactly.
    const double distance = 1e-4 + (scans_.empty() ? 0 : log_se3(pose_.to(pose)).norm());
    move_to(pose);
    drift_.diagonal().head<3>().array() += distance * std::pow(options_.translation_drift, 2);
    drift_.diagonal().tail<3>().array() += distance * std::pow(options_.rotation_drift, 2);
    if (points.empty()) result.message = "The scan has no points; its pose is the odometry's.";
  }

  /// Aligns the scan with the open submap, from where the last motion would put it.
  void track(const std::vector<Vec3>& points, ScanResult& result) {
    const Rigid before = pose_;
    if (!reference_) {
      if (points.size() >= least_submap_points) return;
      result.status = Status::failed;
      result.message = "The scan has too few points to begin a map with.";
      return;
    }
    const Rigid& base = reference_->odometry;
    const RegistrationResult match = align(*context_, reference_->cloud, points,
                                           base.to(pose_ * velocity_).isometry(), options_.registration);
    note_backend(match, result);
    result.status = match.usable() ? match.status : Status::failed;
    result.message = match.message;
    move_to(match.usable() ? base * Rigid::of(match.T_target_source) : pose_ * velocity_);
    velocity_ = before.to(pose_);
    // What an alignment leaves free is known only from the last motion, which may have changed by as much
    // again.
    const double guessed = std::max(motion_of(velocity_), options_.registration.voxel_size);
    const Vec6 vague =
        (Vec6() << Vec3::Ones(), Vec3::Constant(radius_ * radius_)).finished() / (guessed * guessed);
    drift_ += Mat6(inverse_of(Mat6(match.information) + Mat6(vague.asDiagonal())));
    // After a few failures the old submap is out of sight, and only a new one can go on.
    constexpr int patience = 3;
    lost_ = match.usable() ? 0 : lost_ + 1;
    if (lost_ < patience || points.size() < least_submap_points) return;
    close_submap(result);
    store(points, result);
    lost_ = 0;
  }

  /// How far a motion moves a typical point.
  [[nodiscard]] double motion_of(const Rigid& motion) const {
    return motion.translation.norm() + radius_ * log_so3(motion.rotation).norm();
  }

  void store(const std::vector<Vec3>& points, Report& report) {
    if (radius_ == 0) radius_ = survey_cloud(checked_request(points, "scan").points, 1, false, 0).radius;
    const auto is_full = [&](const OpenSubmap& submap) {
      return options_.submap_scans > 0 ? submap.scans >= options_.submap_scans
                                       : submap.odometry.to(pose_).translation.norm() > radius_;
    };
    if (open_ && is_full(*open_)) close_submap(report);
    if (!open_) open_ = OpenSubmap{scans_.size(), pose_, std::exchange(drift_, Mat6::Zero()), {}, {}, pose_};
    OpenSubmap& submap = *open_;
    // A scan from the same place would only blur the submap with the error of its own alignment.
    const bool is_news =
        submap.scans++ == 0 || motion_of(submap.last_added.to(pose_)) > options_.registration.voxel_size;
    if (!has_odometry_ && !is_news) return;
    const Rigid placed = submap.odometry.to(pose_);
    for (const Vec3& point : points) submap.points.push_back(placed * point);
    submap.last_added = pose_;
    submap.filtered.reset();
    if (has_odometry_ && submap.points.size() < max_waiting_points) return;
    const RegistrationTarget& cloud = filter(submap);
    if (!has_odometry_) reference_ = Submap{submap.id, submap.odometry, cloud};
  }

  const RegistrationTarget& filter(OpenSubmap& submap) {
    if (submap.filtered) return *submap.filtered;
    const RegistrationTarget& cloud =
        submap.filtered.emplace(*context_, submap.points, options_.registration);
    if (cloud.size() >= least_submap_points) options_.registration.voxel_size = cloud.voxel_size();
    submap.points = PreparedCloud::of(cloud)->filtered_points();
    return cloud;
  }

  void close_submap(Report& report) {
    if (!open_) return;
    // The frames of two submaps may coincide, but neither is known exactly.
    const Mat6 covariance = open_->covariance + 1e-12 * Mat6::Identity();
    // The mean of a random walk has a third of the variance of its end.
    const Mat6 carry = adjoint(open_->odometry.to(pose_));
    const Mat6 distortion = has_odometry_ ? Mat6(carry * drift_ * carry.transpose() / 3) : Mat6::Zero();
    graph_.add({open_->id, open_->odometry, filter(*open_), distortion}, covariance, has_odometry_, report);
    open_.reset();
  }

  void judge(MapResult& result) const {
    if (graph_.submaps().empty() || (!has_odometry_ && scans_.size() > 1 && failed_ + 1 >= scans_.size())) {
      result.status = Status::failed;
      result.message =
          graph_.submaps().empty()
              ? "No scan had points to map."
              : "No scan could be aligned with another. Give odometry, or a larger maximum distance.";
      return;
    }
    graph_.describe(result);
    if (failed_ > 0)
      result.warnings.push_back(
          fmt::format("{} could not be used, and got a predicted pose.", counted(failed_, "scan")));
    if (degenerate_ == 0) return;
    if (result.status == Status::ok) result.status = Status::degenerate;
    result.message += fmt::format(
        " In {} the geometry left some motion free, and a constant velocity was assumed; odometry would "
        "help.",
        counted(degenerate_, "scan"));
  }

  void finish_call(const Monitor& clock, Report& report) {
    report.seconds = clock.seconds();
    totals_.seconds += report.seconds;
    note_backend(report, totals_);
  }

  Context* context_;
  MapperOptions options_;
  SubmapGraph graph_;
  std::optional<OpenSubmap> open_;
  std::optional<Submap> reference_;  ///< What scans without odometry are aligned with.
  std::vector<std::pair<std::size_t, Rigid>>
      scans_;  ///< Each one's submap, and its pose in the odometry frame.

  bool has_odometry_ = false;
  Rigid pose_;
  Rigid velocity_;
  Mat6 drift_ = Mat6::Zero();  ///< The covariance of pose_, seen from the newest submap's frame.
  double radius_ = 0;          ///< Of the first scan.
  int lost_ = 0;
  std::size_t failed_ = 0;
  std::size_t degenerate_ = 0;
  Report totals_;
};

void MapperOptions::validate() const {
  registration.validate();
  if (submap_scans < 0) fail("MapperOptions::submap_scans must be 0 or more, not {}", submap_scans);
  if (max_candidates < 0) fail("MapperOptions::max_candidates must be 0 or more, not {}", max_candidates);
  for (const auto& [name, value] : {std::pair{"translation_drift", translation_drift},
                                    {"rotation_drift", rotation_drift},
                                    {"z_deviation", z_deviation},
                                    {"tilt_deviation", tilt_deviation}}) {
    if (!(value > 1e-12 && value < 1e12)) fail("MapperOptions::{} must be positive, not {}", name, value);
  }
}

namespace {

MapBuilder& alive(const std::unique_ptr<MapBuilder>& builder) {
  if (!builder) fail("this Mapper was moved from");
  return *builder;
}

}  // namespace

Mapper::Mapper(Context& context, const MapperOptions& options)
    : builder_(std::make_unique<MapBuilder>(context, options)) {}
Mapper::Mapper(Mapper&& other) noexcept = default;
Mapper& Mapper::operator=(Mapper&& other) noexcept = default;
Mapper::~Mapper() = default;

ScanResult Mapper::add(const CloudView& scan) { return alive(builder_).add(scan, nullptr); }

ScanResult Mapper::add(const CloudView& scan, const Pose3d& T_odometry_sensor) {
  return alive(builder_).add(scan, &T_odometry_sensor);
}

MapResult Mapper::map() { return alive(builder_).map(); }

}  // namespace surefoot
