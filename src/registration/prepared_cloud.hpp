#pragma once

#include <memory>
#include <mutex>
#include <span>

#include "backend/icp.hpp"
#include "registration/survey.hpp"
#include "surefoot/registration.hpp"

namespace surefoot {

class Call;

/// The points that a cloud needs after the voxel filter to be aligned: two neighbourhoods for fitting
/// normals.
inline constexpr int min_cloud_points = 2 * icp::neighbours;

/// A surveyed cloud and its copy on each backend that has used it. It reads the caller's points until it is
/// detached; after that a new backend gets the filtered ones.
class PreparedCloud {
 public:
  PreparedCloud(const CloudRequest& raw, double voxel, bool is_target, int device);

  /// RegistrationTarget's constructor, inside a call that is running. A `voxel` of 0 is chosen from the data.
  static RegistrationTarget make_target(Call& call, const CloudView& cloud, double voxel);

  /// Throws Error if it was moved from.
  static const std::shared_ptr<PreparedCloud>& of(const RegistrationTarget& target);

  /// Each cloud's copy on `path`. The missing ones are made in one batch.
  static BackendClouds place(std::span<PreparedCloud* const> clouds, IcpPath& path, Monitor& monitor);

  /// Makes the first backend copy. After this the caller's points are not read again.
  void detach(IcpPath& path, Monitor& monitor);

  [[nodiscard]] const Survey& survey() const { return survey_; }
  /// The number of points that a backend must process.
  [[nodiscard]] std::size_t work() const { return detached_ ? detached_->sizes[0] : request_.points.count; }
  [[nodiscard]] bool on_device() const { return request_.points.on_device || request_.normals.on_device; }

  /// The copy that holds the counts of the caller's invalid and out-of-range points.
  [[nodiscard]] const BackendCloud& original(const BackendCloud& copy) const {
    return detached_ ? *detached_ : copy;
  }
  void original(const BackendCloud&& temporary) const = delete;
  /// Of a detached cloud, in the caller's unit and frame.
  [[nodiscard]] std::vector<Vec3> filtered_points() const;

 private:
  struct HostData;

  [[nodiscard]] std::shared_ptr<const BackendCloud> copy_on(const IcpPath& path);
  [[nodiscard]] CloudRequest request_for(const IcpPath& path, HostData& data) const;

  Survey survey_;
  CloudRequest request_;
  int device_;
  std::shared_ptr<const BackendCloud> detached_;
  std::mutex mutex_;
  BackendClouds copies_;
};

}  // namespace surefoot
