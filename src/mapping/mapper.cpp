#include <memory>
#include <optional>
#include <utility>

#include "cloud/views.hpp"
#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/options.hpp"
#include "core/text.hpp"
#include "mapping/submap_graph.hpp"
#include "math/information.hpp"
#include "math/small_matrix.hpp"
#include "registration/align.hpp"
#include "registration/prepared_cloud.hpp"
#include "runtime/call.hpp"

namespace surefoot {
namespace {

/// With odometry, points stay unfiltered until there are this many. More saves passes of the voxel filter;
/// fewer saves memory while the sensor stands still.
constexpr std::size_t max_unfiltered_points = 1 << 20;
/// After this many failed alignments in a row, start a new submap, since the old one may no longer overlap
/// the scans. More bridges longer gaps; fewer recovers sooner.
constexpr int max_consecutive_failures = 3;

/// Adds one call's time, backend and GPU failure, from Call::record_backend(), to a report.
void add_usage(const Report& usage, Report& total) {
  total.seconds += usage.seconds;
  if (usage.backend != Backend::cpu) total.backend = usage.backend;
  for (const std::string& warning : usage.warnings) {
    if (std::ranges::count(total.warnings, warning) == 0) total.warnings.push_back(warning);
  }
}

}  // namespace

/// The submap that is being filled.
struct OpenSubmap {
  PoseId id = 0;
  Rigid odometry;
  Mat6 covariance = Mat6::Zero();  ///< Of its frame, relative to the previous submap's.
  /// Shared with the checkpoint, which records only the size: append to it or replace the pointer.
  std::shared_ptr<std::vector<Vec3>> points;
  std::optional<RegistrationTarget> filtered;  ///< Of `points`, unless some were added since.
  Rigid last_added;
  int scans = 0;
};

/// The part of the mapper's state that does not grow with the map. Each call copies it as a checkpoint.
struct TrackingState {
  std::optional<OpenSubmap> open;
  std::optional<Submap> reference;  ///< What scans without odometry are aligned with.
  bool has_odometry = false;
  Rigid pose;
  Rigid velocity;
  Mat6 drift = Mat6::Zero();  ///< The covariance of `pose`, relative to the newest submap's frame.
  double radius = 0;          ///< Of the first scan.
  int consecutive_failures = 0;
  std::size_t failed_scans = 0;
  std::size_t degenerate_scans = 0;
};

/// Tracks the sensor in the odometry frame, and groups its scans into submaps.
class MapBuilder {
 public:
  MapBuilder(Context& context, MapperOptions options)
      : context_(&context), options_(std::move(options)), graph_(options_) {
    options_.validate();
  }

  ScanResult add(const CloudView& scan, const Pose3d* odometry) {
    check_scan(odometry);
    const CloudRequest request = checked_request(scan, "scan");
    return run_call<ScanResult>("adding a scan", [&](Call& call) {
      return add_points(call, usable_points(request.points, call.device()), odometry);
    });
  }

  MapResult map() {
    auto result = run_call<MapResult>("finishing the map", [&](Call& call) { return build_map(call); });
    if (result.status == Status::cancelled) return result;
    // The totals already include this call.
    result.seconds = 0;
    add_usage(totals_, result);
    return result;
  }

 private:
  /// Runs `body` as one public call. If it is cancelled or throws, the mapper is restored.
  template <class Result, class Body>
  Result run_call(std::string_view stage, Body body) {
    Call call(*context_, options_.progress);
    const TrackingState saved = state_;
    const std::size_t saved_points = saved.open ? saved.open->points->size() : 0;
    const std::size_t saved_scans = scans_.size();
    const double saved_voxel = options_.registration.voxel_size;
    graph_.checkpoint();
    const auto roll_back = [&] {
      state_ = saved;
      if (state_.open) state_.open->points->resize(saved_points);
      scans_.resize(saved_scans);
      options_.registration.voxel_size = saved_voxel;
      graph_.roll_back();
    };

    Result result;
    bool finished = false;
    try {
      finished = call.run([&] {
        call.monitor().stage(stage, 0, 0);
        result = body(call);
      });
    } catch (...) {
      roll_back();
      throw;
    }
    // Not Call::sign(), whose warning about an unused backend would apply to most scans with odometry.
    Report usage;
    call.record_backend(usage);
    if (finished) {
      add_usage(usage, totals_);
    } else {
      roll_back();
      result = Result();
      mark_cancelled(result);
    }
    add_usage(usage, result);
    return result;
  }

  ScanResult add_points(Call& call, const std::vector<Vec3>& points, const Pose3d* odometry) {
    state_.has_odometry = odometry != nullptr;
    ScanResult result;
    result.status = Status::ok;
    result.message = "Added to the map.";
    if (odometry != nullptr) {
      follow_odometry(*odometry, points, result);
    } else {
      track(call, points, result);
    }
    if (result.usable() && !points.empty()) store(call, points);
    scans_.emplace_back(graph_.submaps().size() - (state_.open || graph_.submaps().empty() ? 0 : 1),
                        state_.pose);
    state_.failed_scans += result.usable() ? 0 : 1;
    state_.degenerate_scans += result.status == Status::degenerate ? 1 : 0;
    result.T_world_sensor = graph_.corrected(state_.pose).isometry();
    return result;
  }

  MapResult build_map(Call& call) {
    close_submap(call);
    graph_.solve(call);
    MapResult result;
    const std::vector<Submap>& submaps = graph_.submaps();
    for (const auto& [submap, pose] : scans_) {
      result.trajectory.emplace_back(
          (submaps.empty() ? pose : graph_.pose(submap) * submaps[submap].odometry.to(pose)).isometry());
    }
    for (std::size_t k = 0; k < submaps.size(); ++k) {
      call.monitor().poll();
      const Rigid pose = graph_.pose(k);
      for (const Vec3& point : PreparedCloud::of(submaps[k].cloud)->filtered_points())
        result.cloud.points.push_back(pose * point);
    }
    set_status(result);
    return result;
  }

  void check_scan(const Pose3d* odometry) const {
    if (!scans_.empty() && state_.has_odometry != (odometry != nullptr))
      fail("either every scan has odometry, or none does");
    if (odometry == nullptr && options_.drift_free_zpr)
      fail("drift-free depth, pitch and roll need odometry");
    if (const char* fault = odometry != nullptr ? rigid_fault(odometry->matrix()) : nullptr)
      fail("the odometry {}", fault);
  }

  void move_to(const Rigid& pose) {
    const Mat6 pose_adjoint = adjoint(pose.to(state_.pose));
    state_.drift = pose_adjoint * state_.drift * pose_adjoint.transpose();
    state_.pose = {orthonormalized(pose.rotation), pose.translation};
  }

  void follow_odometry(const Pose3d& odometry, const std::vector<Vec3>& points, ScanResult& result) {
    const Rigid pose = Rigid::of(odometry);
    // Count rotation as distance; 1e-4 keeps the covariance invertible.
    const double distance = 1e-4 + (scans_.empty() ? 0 : log_se3(state_.pose.to(pose)).norm());
    move_to(pose);
    state_.drift.diagonal().head<3>().array() += distance * std::pow(options_.translation_drift, 2);
    state_.drift.diagonal().tail<3>().array() += distance * std::pow(options_.rotation_drift, 2);
    if (points.empty()) result.message = "The scan has no points; its pose is the odometry's.";
  }

  /// Aligns the scan with the open submap, from a constant-velocity prediction.
  void track(Call& call, const std::vector<Vec3>& points, ScanResult& result) {
    const Rigid before = state_.pose;
    if (!state_.reference) {
      if (points.size() >= min_cloud_points) return;
      result.status = Status::failed;
      result.message = "The scan has too few points to begin a map with.";
      return;
    }
    const Rigid& base = state_.reference->odometry;
    const RegistrationPair pair{state_.reference->cloud, points,
                                base.to(state_.pose * state_.velocity).isometry()};
    const RegistrationResult match =
        call.nested(progress_after_tracking, [&] { return align(call, pair, options_.registration); });
    result.status = match.usable() ? match.status : Status::failed;
    result.message = match.message;
    move_to(match.usable() ? base * Rigid::of(match.T_target_source) : state_.pose * state_.velocity);
    state_.velocity = before.to(state_.pose);
    // Free directions keep the constant-velocity prediction. Give it a standard deviation of the last motion,
    // and of at least one voxel.
    const double deviation = std::max(motion_of(state_.velocity), options_.registration.voxel_size);
    const Vec6 prior_information =
        (Vec6() << Vec3::Ones(), Vec3::Constant(state_.radius * state_.radius)).finished() /
        (deviation * deviation);
    state_.drift += Mat6(inverse_of(Mat6(match.information) + Mat6(prior_information.asDiagonal())));
    state_.consecutive_failures = match.usable() ? 0 : state_.consecutive_failures + 1;
    if (state_.consecutive_failures < max_consecutive_failures || points.size() < min_cloud_points) return;
    close_submap(call);
    store(call, points);
    state_.consecutive_failures = 0;
  }

  /// How far a motion moves a typical point.
  [[nodiscard]] double motion_of(const Rigid& motion) const {
    return motion.translation.norm() + state_.radius * log_so3(motion.rotation).norm();
  }

  void store(Call& call, const std::vector<Vec3>& points) {
    if (state_.radius == 0)
      state_.radius = survey_cloud(checked_request(points, "scan").points, 1, false, 0).radius;
    const auto is_full = [&](const OpenSubmap& submap) {
      return options_.submap_scans > 0 ? submap.scans >= options_.submap_scans
                                       : submap.odometry.to(state_.pose).translation.norm() > state_.radius;
    };
    if (state_.open && is_full(*state_.open)) close_submap(call);
    if (!state_.open) {
      state_.open = OpenSubmap{scans_.size(),
                               state_.pose,
                               std::exchange(state_.drift, Mat6::Zero()),
                               std::make_shared<std::vector<Vec3>>(),
                               {},
                               state_.pose};
    }
    OpenSubmap& submap = *state_.open;
    // Without odometry, skip a scan that moved less than a voxel: it adds alignment error and no new surface.
    const bool has_moved = submap.scans++ == 0 ||
                           motion_of(submap.last_added.to(state_.pose)) > options_.registration.voxel_size;
    if (!state_.has_odometry && !has_moved) return;
    const Rigid placed = submap.odometry.to(state_.pose);
    for (const Vec3& point : points) submap.points->push_back(placed * point);
    submap.last_added = state_.pose;
    submap.filtered.reset();
    if (state_.has_odometry && submap.points->size() < max_unfiltered_points) return;
    const RegistrationTarget& cloud = filter(call, submap);
    if (!state_.has_odometry) state_.reference = Submap{submap.id, submap.odometry, cloud};
  }

  const RegistrationTarget& filter(Call& call, OpenSubmap& submap) {
    if (submap.filtered) return *submap.filtered;
    const RegistrationTarget& cloud = submap.filtered.emplace(
        PreparedCloud::make_target(call, *submap.points, options_.registration.voxel_size));
    if (cloud.size() >= min_cloud_points) options_.registration.voxel_size = cloud.voxel_size();
    submap.points = std::make_shared<std::vector<Vec3>>(PreparedCloud::of(cloud)->filtered_points());
    return cloud;
  }

  void close_submap(Call& call) {
    if (!state_.open) return;
    // 1e-12 keeps the covariance invertible when two submaps' frames coincide.
    const Mat6 covariance = state_.open->covariance + 1e-12 * Mat6::Identity();
    // The mean of a random walk has a third of the variance of its end.
    const Mat6 pose_adjoint = adjoint(state_.open->odometry.to(state_.pose));
    const Mat6 distortion =
        state_.has_odometry ? Mat6(pose_adjoint * state_.drift * pose_adjoint.transpose() / 3) : Mat6::Zero();
    graph_.add(call, {state_.open->id, state_.open->odometry, filter(call, *state_.open), distortion},
               covariance, state_.has_odometry);
    state_.open.reset();
  }

  void set_status(MapResult& result) const {
    if (graph_.submaps().empty() ||
        (!state_.has_odometry && scans_.size() > 1 && state_.failed_scans + 1 >= scans_.size())) {
      result.status = Status::failed;
      result.message =
          graph_.submaps().empty()
              ? "No scan had points to map."
              : "No scan could be aligned with another. Give odometry, or a larger maximum distance.";
      return;
    }
    graph_.describe(result);
    if (state_.failed_scans > 0)
      result.warnings.push_back(fmt::format("{} could not be used, and got a predicted pose.",
                                            counted(state_.failed_scans, "scan")));
    if (state_.degenerate_scans == 0) return;
    if (result.status == Status::ok) result.status = Status::degenerate;
    result.message += fmt::format(
        " In {} the geometry left some motion free, and a constant velocity was assumed; odometry would "
        "help.",
        counted(state_.degenerate_scans, "scan"));
  }

  Context* context_;
  MapperOptions options_;  ///< Its voxel size is set by the first submap, if it was 0.
  SubmapGraph graph_;
  TrackingState state_;
  /// Each scan's submap, and its pose in the odometry frame.
  std::vector<std::pair<std::size_t, Rigid>> scans_;
  Report totals_;  ///< The time, backend and GPU failures of all finished calls.
};

void MapperOptions::validate() const {
  registration.validate();
  require_at_least("MapperOptions::submap_scans", submap_scans, 0);
  require_at_least("MapperOptions::max_candidates", max_candidates, 0);
  // These bounds keep the variances and their inverses within limits::magnitude.
  for (const auto& [field, value] : {std::pair{"MapperOptions::translation_drift", translation_drift},
                                     {"MapperOptions::rotation_drift", rotation_drift},
                                     {"MapperOptions::z_deviation", z_deviation},
                                     {"MapperOptions::tilt_deviation", tilt_deviation}}) {
    require_between(field, value, 1e-12, 1e12);
  }
}

namespace {

MapBuilder& checked_builder(const std::unique_ptr<MapBuilder>& builder) {
  if (!builder) fail("this Mapper was moved from");
  return *builder;
}

}  // namespace

Mapper::Mapper(Context& context, const MapperOptions& options)
    : builder_(std::make_unique<MapBuilder>(context, options)) {}
Mapper::Mapper(Mapper&& other) noexcept = default;
Mapper& Mapper::operator=(Mapper&& other) noexcept = default;
Mapper::~Mapper() = default;

ScanResult Mapper::add(const CloudView& scan) { return checked_builder(builder_).add(scan, nullptr); }

ScanResult Mapper::add(const CloudView& scan, const Pose3d& T_odometry_sensor) {
  return checked_builder(builder_).add(scan, &T_odometry_sensor);
}

MapResult Mapper::map() { return checked_builder(builder_).map(); }

}  // namespace surefoot
