#include "stereo/matcher.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "image/corners.hpp"

namespace surefoot::stereo {
namespace {

/// The minimum correlation. It is above PatchOptions' default, since consecutive frames look alike. A higher
/// value gives fewer wrong matches, and fewer features.
constexpr float min_quality = 0.8F;
/// In pixels. A wider gate tolerates worse rectification, and admits more wrong matches.
constexpr double max_row_gap = 2;
constexpr int patch_iterations = 10;

patch::Task plain_task(const Pixel& centre, const Pixel& guess) {
  return {0,
          1,
          static_cast<float>(centre.x),
          static_cast<float>(centre.y),
          static_cast<float>(guess.x),
          static_cast<float>(guess.y),
          {1, 0, 0, 1}};
}

bool is_found(const patch::Outcome& outcome) {
  return outcome.state == patch::State::ok && outcome.quality >= min_quality;
}

bool keeps_its_row(const patch::Task& task, const patch::Outcome& outcome) {
  return is_found(outcome) && std::abs(outcome.v - task.y) < max_row_gap;
}

/// Looks for each corner of `from` in `to`, up to `reach` pixels to the left.
std::vector<Feature> search_rows(Call& call, const GreyView& from, const GreyView& to,
                                 std::span<const Corner> corners, int reach) {
  // Half size halves the work, while a patch still covers little enough to have one depth.
  patch::Plan plan{2, patch::Search::correlation, (reach + 3) / 4, 0, patch_iterations};
  for (; plan.radius_x > patch::max_radius && plan.levels < patch::max_levels; ++plan.levels)
    plan.radius_x = (plan.radius_x + 1) / 2;
  plan.radius_x = std::min(plan.radius_x, patch::max_radius);
  std::vector<patch::Task> tasks;
  tasks.reserve(corners.size());
  for (const Corner& corner : corners)
    tasks.push_back(plain_task({corner.x, corner.y}, {std::max(corner.x - 0.5 * reach, 0.0), corner.y}));
  const std::vector<patch::Outcome> outcomes = call.refine_patches({std::array{from, to}, tasks, plan});
  std::vector<Feature> features;
  for (std::size_t k = 0; k < tasks.size(); ++k) {
    if (keeps_its_row(tasks[k], outcomes[k]) && outcomes[k].u < tasks[k].x + max_row_gap)
      features.push_back({{tasks[k].x, tasks[k].y}, {outcomes[k].u, outcomes[k].v}});
  }
  return features;
}

/// Removes each corner that has one of the `known` features within its patch, and returns those features.
std::vector<Feature> reuse_known_features(std::span<const Feature> known, std::vector<Corner>& corners) {
  constexpr double reach = 0.8 * patch::half;
  std::vector<Feature> open(known.begin(), known.end());
  const auto row_of = [](const Feature& feature) { return feature.left.y; };
  std::ranges::stable_sort(open, {}, row_of);
  std::vector<Feature> taken;
  std::erase_if(corners, [&](const Corner& corner) {
    for (auto near = std::ranges::lower_bound(open, corner.y - reach, {}, row_of);
         near != open.end() && near->left.y <= corner.y + reach; ++near) {
      if (std::abs(near->left.x - corner.x) > reach) continue;
      taken.push_back(*near);
      near->left.x = -HUGE_VAL;
      return true;
    }
    return false;
  });
  return taken;
}

std::ptrdiff_t count_with_depth(std::span<const Feature> features) {
  return std::ranges::count_if(features, [](const Feature& f) { return f.left.x - f.right.x > max_row_gap; });
}

struct Prediction {
  patch::Task task;
  double disparity;
  const Feature* feature;
};

/// The patch is taken to face the camera, so it grows as it comes nearer, and turns with the camera's roll.
std::optional<Prediction> predict(const StereoRig& rig, const Rigid& motion, const Feature& feature) {
  const Camera& camera = rig.camera;
  const double disparity = std::max(feature.left.x - feature.right.x, 0.0);
  const Vec3 ray((feature.left.x - camera.cx) / camera.fx, (feature.left.y - camera.cy) / camera.fy, 1);
  const Vec3 moved = motion.rotation * ray + disparity / (camera.fx * rig.baseline) * motion.translation;
  // Skip a patch whose scale changes by a factor of 2 or more, since it would not correlate.
  if (!(moved.z() > 0.5 && moved.z() < 2)) return std::nullopt;
  const Eigen::Vector2d seen = moved.hnormalized();
  const Eigen::Matrix2d warp =
      moved.z() *
      (motion.rotation.topLeftCorner<2, 2>() - seen * motion.rotation.block<1, 2>(2, 0)).inverse();
  if (!(seen.norm() < 100 && warp.norm() < 4)) return std::nullopt;
  patch::Task task =
      plain_task(feature.left, {camera.cx + camera.fx * seen.x(), camera.cy + camera.fy * seen.y()});
  // Warped sampling is slower, so skip a warp that moves the patch's edge by under a tenth of a pixel.
  if ((warp - Eigen::Matrix2d::Identity()).cwiseAbs().maxCoeff() > 0.01) {
    for (int k = 0; k < 4; ++k) task.warp[k] = static_cast<float>(warp(k / 2, k % 2));
  }
  return Prediction{task, disparity / moved.z(), &feature};
}

struct TrackingPlan {
  std::size_t max_features;
  patch::Plan over_time;
  patch::Plan along_rows;
};

TrackingPlan plan_for(Reach reach, const GreyView& image) {
  using patch::Search;
  const patch::Plan aligned{1, Search::none, 0, 0, patch_iterations};
  if (reach == Reach::close) return {SIZE_MAX, aligned, aligned};
  if (reach == Reach::near)
    return {64,
            {2, Search::correlation, 7, 7, patch_iterations},
            {1, Search::correlation, 3, 0, patch_iterations}};
  // A sixth of the image to either side, and half as much up and down.
  const int levels = image.width > 2500 ? 4 : image.width > 800 ? 3 : 2;
  const int radius = std::min(image.width / 6 >> (levels - 1), patch::max_radius);
  return {256,
          {levels, Search::correlation, radius, radius / 2, patch_iterations},
          {1, Search::correlation, 15, 0, patch_iterations}};
}

}  // namespace

bool find_features(Call& call, const GreyView& left, const GreyView& right, const OdometryOptions& options,
                   std::span<const Feature> known, std::vector<Feature>& features) {
  std::vector<Corner> corners = spread_corners(left, options.features);
  const std::ptrdiff_t wanted = std::ssize(corners);
  const int reach = options.max_disparity > 0 ? options.max_disparity : left.width / 8;
  features = reuse_known_features(known, corners);
  std::ranges::copy(search_rows(call, left, right, corners, reach), std::back_inserter(features));
  const std::ptrdiff_t deep = count_with_depth(features);
  // If few features have a positive disparity, test whether the swapped images give far more.
  if (deep >= wanted / 3) return true;
  if (count_with_depth(search_rows(call, right, left, spread_corners(right, options.features), reach)) <=
      2 * deep + 20)
    return true;
  features.clear();
  return false;
}

std::vector<StereoMatch> track_features(Call& call, const Tracking& tracking, const Rigid& T_previous_current,
                                        Reach reach) {
  const TrackingPlan plan = plan_for(reach, tracking.left);
  const Rigid motion = T_previous_current.inverse();
  const std::size_t total = tracking.features.size();
  const std::size_t count = std::min(total, plan.max_features);
  std::vector<Prediction> predictions;
  std::vector<patch::Task> tasks;
  for (std::size_t k = 0; k < count; ++k) {
    if (const auto prediction = predict(*tracking.rig, motion, tracking.features[k * total / count]))
      tasks.push_back(predictions.emplace_back(*prediction).task);
  }
  const std::vector<patch::Outcome> moved =
      call.refine_patches({std::array{tracking.previous, tracking.left}, tasks, plan.over_time});

  std::vector<const Feature*> features;
  tasks.clear();
  for (std::size_t k = 0; k < moved.size(); ++k) {
    if (!is_found(moved[k])) continue;
    const Feature& feature = *features.emplace_back(predictions[k].feature);
    tasks.push_back(plain_task({moved[k].u, moved[k].v}, {moved[k].u - predictions[k].disparity,
                                                          moved[k].v + feature.right.y - feature.left.y}));
  }
  const std::vector<patch::Outcome> across =
      call.refine_patches({std::array{tracking.left, tracking.right}, tasks, plan.along_rows});
  std::vector<StereoMatch> matches;
  for (std::size_t k = 0; k < tasks.size(); ++k) {
    if (keeps_its_row(tasks[k], across[k]))
      matches.push_back(
          {features[k]->left, features[k]->right, {tasks[k].x, tasks[k].y}, {across[k].u, across[k].v}});
  }
  return matches;
}

}  // namespace surefoot::stereo
