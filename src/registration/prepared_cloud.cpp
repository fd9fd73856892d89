#include "registration/prepared_cloud.hpp"

#include "cloud/views.hpp"
#include "core/fail.hpp"
#include "runtime/call.hpp"
#include "runtime/device_memory.hpp"

namespace surefoot {

struct PreparedCloud::HostData {
  std::vector<std::byte> points;
  std::vector<std::byte> normals;
  std::vector<FilteredPoint> filtered;
};

PreparedCloud::PreparedCloud(const CloudRequest& raw, double voxel, bool is_target, int device)
    : survey_(survey_cloud(raw.points, voxel, is_target, device)), request_(raw), device_(device) {
  request_.grid = {{survey_.origin.x(), survey_.origin.y(), survey_.origin.z()}, 1 / survey_.voxel};
  // Fetch one normal now, so that an invalid device pointer fails here.
  std::vector<std::byte> first;
  if (raw.normals.on_device) on_host(raw.normals.every(raw.normals.count), device, first);
}

const std::shared_ptr<PreparedCloud>& PreparedCloud::of(const RegistrationTarget& target) {
  if (!target.cloud_) fail("this RegistrationTarget was moved from");
  return target.cloud_;
}

std::shared_ptr<const BackendCloud> PreparedCloud::copy_on(const IcpPath& path) {
  const std::scoped_lock lock(mutex_);
  const auto found = std::ranges::find_if(copies_, [&](const auto& copy) { return path.holds(*copy); });
  return found == copies_.end() ? nullptr : *found;
}

CloudRequest PreparedCloud::request_for(const IcpPath& path, HostData& data) const {
  if (!detached_) {
    if (path.reads_device_memory()) return request_;
    return {on_host(request_.points, device_, data.points), on_host(request_.normals, device_, data.normals),
            request_.grid, request_.keep_on_host};
  }
  data.filtered = detached_->filtered_points();
  if (data.filtered.empty()) return {};
  // Only the caller's normals are passed on. Fitted ones are fitted again, which restores their tilt.
  for (FilteredPoint& point : data.filtered) {
    if (point.surface.tilt > 0) point.surface = {};
  }
  const auto vectors = [&](const void* first) {
    return RawVectors{static_cast<const std::byte*>(first), data.filtered.size(), sizeof(FilteredPoint)};
  };
  return {vectors(&data.filtered.front().at), vectors(&data.filtered.front().surface), {{0, 0, 0}, 1}};
}

BackendClouds PreparedCloud::place(std::span<PreparedCloud* const> clouds, IcpPath& path, Monitor& monitor) {
  BackendClouds copies(clouds.size());
  std::vector<HostData> data(clouds.size());
  std::vector<CloudRequest> requests;
  for (std::size_t k = 0; k < clouds.size(); ++k) {
    copies[k] = clouds[k]->copy_on(path);
    if (!copies[k]) requests.push_back(clouds[k]->request_for(path, data[k]));
  }
  const BackendClouds made = path.prepare(requests, monitor);
  for (std::size_t k = 0, next = 0; k < clouds.size(); ++k) {
    if (copies[k]) continue;
    copies[k] = made[next++];
    // Cache only a detached cloud's copies; the others live for one call.
    if (!clouds[k]->detached_) continue;
    const std::scoped_lock lock(clouds[k]->mutex_);
    clouds[k]->copies_.push_back(copies[k]);
  }
  return copies;
}

void PreparedCloud::detach(IcpPath& path, Monitor& monitor) {
  request_.keep_on_host = true;
  copies_ = place(std::array{this}, path, monitor);
  detached_ = copies_.front();
  request_ = {};
}

std::vector<Vec3> PreparedCloud::filtered_points() const {
  std::vector<Vec3> points;
  points.reserve(work());
  for (const FilteredPoint& point : detached_->filtered_points()) {
    points.emplace_back(survey_.origin + survey_.voxel * Vec3(point.at[0], point.at[1], point.at[2]));
  }
  return points;
}

RegistrationTarget PreparedCloud::make_target(Call& call, const CloudView& cloud, double voxel) {
  auto prepared =
      std::make_shared<PreparedCloud>(checked_request(cloud, "cloud"), voxel, true, call.device());
  if (prepared->on_device()) call.prefer_device();
  call.dispatch(prepared->work(),
                [&](const BackendPaths& backend) { prepared->detach(*backend.icp, call.monitor()); });
  return RegistrationTarget(std::move(prepared));
}

RegistrationTarget::RegistrationTarget(std::shared_ptr<PreparedCloud> cloud) : cloud_(std::move(cloud)) {}

RegistrationTarget::RegistrationTarget(Context& context, const CloudView& cloud,
                                       const RegistrationOptions& options) {
  options.validate();
  Call call(context, {});
  call.run([&] { *this = PreparedCloud::make_target(call, cloud, options.voxel_size); });
}

double RegistrationTarget::voxel_size() const { return PreparedCloud::of(*this)->survey().voxel; }

std::size_t RegistrationTarget::size() const { return PreparedCloud::of(*this)->work(); }

}  // namespace surefoot
