#pragma once

#include "plot/svg.hpp"
#include "surefoot/cloud_view.hpp"
#include "surefoot/pose_3d.hpp"

namespace surefoot {

/// Looks along the axis in which the points are thinnest, and leaves out far strays, which would shrink the
/// rest.
class Viewpoint {
 public:
  explicit Viewpoint(const std::vector<Eigen::Vector3d>& points);

  [[nodiscard]] PlotPoint operator()(const Eigen::Vector3d& point) const {
    return {point[hidden_ == 0 ? 1 : 0], point[hidden_ == 2 ? 1 : 2]};
  }
  [[nodiscard]] bool shows(const Eigen::Vector3d& point) const { return (point - middle_).norm() <= size_; }
  [[nodiscard]] const Eigen::Vector3d& middle() const { return middle_; }
  [[nodiscard]] double size() const { return size_; }
  [[nodiscard]] std::string title(std::string_view what) const;
  /// A line through the points.
  [[nodiscard]] PlotLayer path(std::string label, std::string_view colour,
                               const std::vector<Eigen::Vector3d>& points) const;

 private:
  Eigen::Vector3d middle_ = Eigen::Vector3d::Zero();
  double size_ = HUGE_VAL;
  int hidden_ = 2;
};

/// Samples of two clouds, of which the source can be drawn at any pose.
struct CloudPlot {
  CloudPlot(const CloudView& fixed_cloud, const CloudView& source_cloud, std::string fixed_name,
            std::string_view length_unit);

  [[nodiscard]] PlotPanel panel(std::string_view title, const Pose3d& T_fixed_source) const;

  std::vector<Eigen::Vector3d> fixed;
  std::vector<Eigen::Vector3d> source;
  Viewpoint view;
  std::string name;
  std::string_view unit;
};

}  // namespace surefoot
