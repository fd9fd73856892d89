#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "backend/stereo.hpp"
#include "math/se3.hpp"
#include "surefoot/stereo.hpp"

namespace surefoot::stereo {

/// The usable matches of one frame as the hot path takes them. Each row has `pitch` entries.
class MatchTable {
 public:
  /// Throws Error for too many matches, or swapped views. The rig and the matches must outlive it.
  MatchTable(const StereoRig& rig, std::span<const StereoMatch> matches);

  [[nodiscard]] int count() const { return static_cast<int>(positions_.size()); }
  [[nodiscard]] int pitch() const { return pitch_of(count()); }
  [[nodiscard]] const StereoRig& rig() const { return *rig_; }
  /// A pixel in the coordinates of K^-1.
  [[nodiscard]] float pixel() const { return static_cast<float>(1 / rig_->camera.fx); }

  /// Of a column, in the caller's list.
  [[nodiscard]] std::size_t position(int column) const { return positions_[column]; }
  [[nodiscard]] const float* points() const { return rows_.data(); }
  /// The larger of the two frames' differences between the left and the right row.
  [[nodiscard]] const float* row_gaps() const { return points() + point_rows * pitch(); }
  [[nodiscard]] float disparity(int column) const {
    return (rows_[2 * pitch() + column] + rows_[5 * pitch() + column]) / 2;
  }

  /// RD-CR's matrix W.
  [[nodiscard]] std::vector<float> views() const;

  /// A weight for each match, so that a crowded part of the picture counts no more than a typical one.
  [[nodiscard]] std::vector<float> shares() const;

  void warn(Report& report) const;

 private:
  const StereoRig* rig_;
  std::span<const StereoMatch> matches_;
  std::vector<std::uint32_t> positions_;
  std::vector<float> rows_;
};

/// Between the left camera's T_previous_current and the hot path's motion.
Motion motion_of(const Rigid& T_previous_current, double baseline);
Rigid pose_of(const Motion& motion, double baseline);

}  // namespace surefoot::stereo
