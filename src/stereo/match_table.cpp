#include "stereo/match_table.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/options.hpp"
#include "image/grey.hpp"

namespace surefoot {

void StereoRig::validate() const {
  validate_camera(camera, "StereoRig::camera");
  require_positive("StereoRig::baseline", baseline);
  require_between("StereoRig::baseline", baseline, 1 / limits::magnitude, limits::magnitude);
}

namespace stereo {
namespace {

using RowMajorMat3 = Eigen::Matrix<double, 3, 3, Eigen::RowMajor>;

/// The hot path's camera is midway between the two.
Rigid middle_from_left(double baseline) { return {Mat3::Identity(), {-baseline / 2, 0, 0}}; }

/// The tangent of 87 degrees off the axis, which no rectified image reaches.
constexpr double max_view_tangent = 20;

bool is_usable(const StereoMatch& m, const Camera& camera) {
  const auto near = [&](const Pixel& p) {
    return std::abs(p.x - camera.cx) < max_view_tangent * camera.fx &&
           std::abs(p.y - camera.cy) < max_view_tangent * camera.fy;
  };
  return near(m.previous_left) && near(m.previous_right) && near(m.left) && near(m.right);
}

void refuse_swapped(const MatchTable& table) {
  // Noise rarely gives a point at infinity this much disparity.
  const float min_disparity = 2 * table.pixel();
  int negative = 0;
  int positive = 0;
  for (int k = 0; k < table.count(); ++k) {
    negative += table.disparity(k) < -min_disparity ? 1 : 0;
    positive += table.disparity(k) > min_disparity ? 1 : 0;
  }
  if (negative > table.count() / 2 && negative > 4 * positive + 4)
    fail("{} of {} disparities are negative, so the left and right views are swapped", negative,
         table.count());
}

}  // namespace

MatchTable::MatchTable(const StereoRig& rig, std::span<const StereoMatch> matches)
    : rig_(&rig), matches_(matches) {
  if (matches.size() > limits::matches)
    fail("a frame has {} matches; the limit is {}", matches.size(), limits::matches);
  const Camera camera = rig.camera;
  positions_.resize(matches.size());
  std::size_t usable = 0;
  for (std::uint32_t k = 0; k < matches.size(); ++k) {
    positions_[usable] = k;
    usable += is_usable(matches[k], camera) ? 1 : 0;
  }
  positions_.resize(usable);

  const int stride = pitch();
  rows_.resize(static_cast<std::size_t>(point_rows + 1) * stride);
  const double per_x = 1 / camera.fx;
  const double per_y = 1 / camera.fy;
  for (int k = 0; k < count(); ++k) {
    const auto place = [&](const Pixel& left, const Pixel& right, float* rows) {
      rows[0] = static_cast<float>(((left.x + right.x) / 2 - camera.cx) * per_x);
      rows[stride] = static_cast<float>(((left.y + right.y) / 2 - camera.cy) * per_y);
      rows[2 * stride] = static_cast<float>((left.x - right.x) * per_x);
      return static_cast<float>(std::abs(left.y - right.y) * per_y);
    };
    const StereoMatch& match = matches[positions_[k]];
    rows_[point_rows * stride + k] = std::max(place(match.previous_left, match.previous_right, &rows_[k]),
                                              place(match.left, match.right, &rows_[3 * stride + k]));
  }
  refuse_swapped(*this);
}

std::vector<float> MatchTable::views() const {
  const Camera& camera = rig_->camera;
  const int stride = pitch();
  const double per_x = 1 / camera.fx;
  const double per_y = 1 / camera.fy;
  std::vector<float> w(static_cast<std::size_t>(view_rows) * stride);
  for (int k = 0; k < count(); ++k) {
    const StereoMatch& match = matches_[positions_[k]];
    for (int at = k;
         const Pixel& view : {match.previous_left, match.previous_right, match.left, match.right}) {
      w[at] = static_cast<float>((view.x - camera.cx) * per_x);
      w[at + stride] = static_cast<float>((view.y - camera.cy) * per_y);
      at += 2 * stride;
    }
  }
  return w;
}

std::vector<float> MatchTable::shares() const {
  // Cells of five degrees: 64 pixels on KITTI. The grid wraps round, far outside usual pictures.
  constexpr float cells_per_unit = 11.25F;
  constexpr int side = 32;
  const float* xs = points();
  const float* ys = xs + pitch();
  const auto along = [](float place) { return static_cast<int>(place * cells_per_unit + 16 * side) % side; };
  std::vector<std::uint16_t> cells(count());
  for (int k = 0; k < count(); ++k) cells[k] = along(ys[k]) * side + along(xs[k]);
  std::array<int, side * side> members{};
  for (const std::uint16_t cell : cells) ++members[cell];

  std::vector<float> weights(pitch());
  std::array<int, side * side> sorted = members;
  const auto end = std::ranges::remove(sorted, 0).begin();
  const auto quartile = sorted.begin() + (end - sorted.begin()) / 4;
  std::nth_element(sorted.begin(), quartile, end);
  // The count at which a cell is crowded. The factor keeps evenly spread matches below it, despite chance
  // variation.
  const float typical = std::max(1.5F * static_cast<float>(*quartile), 2.0F);
  for (int k = 0; k < count(); ++k) weights[k] = static_cast<float>(members[cells[k]]);
  for (float& weight : std::span(weights).first(count())) {
    const float share = typical / std::max(weight, typical);
    // A very crowded cell is likely to be one near object, which has high leverage on the translation.
    weight = std::min(2 * share * share, share);
  }
  return weights;
}

void MatchTable::warn(Report& report) const {
  if (matches_.size() == positions_.size()) return;
  report.warnings.push_back(
      fmt::format("Left out {} of {} matches, which are not finite or lie far outside any image.",
                  matches_.size() - positions_.size(), matches_.size()));
}

Motion motion_of(const Rigid& T_previous_current, double baseline) {
  const Rigid shift = middle_from_left(baseline);
  const Rigid moved = shift * T_previous_current.inverse() * shift.inverse();
  Motion motion{};
  Eigen::Map<RowMajorMat3>(motion.rotation) = moved.rotation;
  Eigen::Map<Vec3>(motion.translation) = moved.translation / baseline;
  return motion;
}

Rigid pose_of(const Motion& motion, double baseline) {
  const Rigid shift = middle_from_left(baseline);
  const Rigid moved{RowMajorMat3(motion.rotation), baseline * Vec3(motion.translation)};
  return shift.inverse() * moved.inverse() * shift;
}

}  // namespace stereo
}  // namespace surefoot
