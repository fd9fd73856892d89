#include "registration/sample_scales.hpp"

#include <numbers>

#include "kernels/icp/layout.hpp"
#include "math/small_matrix.hpp"
#include "math/statistics.hpp"

namespace surefoot {
namespace {

// The voxel is a share of the cloud's radius. Normals are fitted over about five voxels, which must be few
// enough to resolve the shapes, and wide enough to span the noise and the gaps between scan lines.

/// For scenes with detail. It leaves ten or twenty thousand points of an outdoor scan.
constexpr double detailed_voxel = 1.0 / 40;
/// For plain scenes, where a wide fit loses nothing and finds the floor between a LiDAR's rings.
constexpr double plain_voxel = 1.0 / 13;
/// A scene is plain if three quarters of the probes are thinner than this fraction of their patch's radius.
/// Larger gives more scenes the coarser voxel.
constexpr double plain_thickness = 0.09;
/// For objects that only a few scan lines cross, so that a neighbourhood spans several lines.
constexpr double ringed_voxel = 1.0 / 8;
/// The minimum voxel, in standard deviations of the noise. Smaller keeps more detail, but a noisy surface
/// then fills several layers of voxels and has no normal.
constexpr double voxel_per_noise = 3;

/// The scatter of points about a probe.
class Patch {
 public:
  void add(const Vec3& offset) {
    ++count_;
    sum_ += offset;
    squares_ += offset * offset.transpose();
  }

  /// A thickness from fewer points is too noisy to use.
  [[nodiscard]] bool measurable() const { return count_ >= 8; }

  /// Standard deviations, ascending, and their axes.
  [[nodiscard]] Spectrum shape() const {
    Spectrum shape = spectrum_of(Mat3((squares_ - sum_ * sum_.transpose() / count_) / (count_ - 3)));
    for (double& value : shape.values) value = std::sqrt(std::max(value, 0.0));
    return shape;
  }

 private:
  double count_ = 0;
  Vec3 sum_ = Vec3::Zero();
  Mat3 squares_ = Mat3::Zero();
};

struct Probe {
  Patch nearest;
  double spacing = 0;
  Patch quarter;  ///< Within a quarter of the radius.
  Patch half;
};

/// A `radius` of 0 skips the two wide patches.
Probe probe_at(const Vec3& centre, const std::vector<Vec3>& sample, double radius) {
  std::array<std::pair<double, const Vec3*>, icp::neighbours> nearest;
  nearest.fill({HUGE_VAL, &centre});
  Probe probe;
  for (const Vec3& point : sample) {
    const double distance = (point - centre).squaredNorm();
    if (4 * distance < radius * radius) {
      probe.half.add(point - centre);
      if (16 * distance < radius * radius) probe.quarter.add(point - centre);
    }
    if (distance >= nearest.back().first) continue;
    std::size_t at = nearest.size() - 1;
    for (; at > 0 && nearest[at - 1].first > distance; --at) nearest[at] = nearest[at - 1];
    nearest[at] = {distance, &point};
  }
  for (const auto& near : nearest) probe.nearest.add(*near.second - centre);
  probe.spacing = std::sqrt(std::numbers::pi * nearest.back().first / icp::neighbours);
  return probe;
}

/// Range noise spreads one scan line into a thin fan, whose normal is nearly perpendicular to the surface's.
bool on_one_line(const Spectrum& nearest, const Patch& wide) {
  return nearest.values[0] < 0.05 * nearest.values[2] && wide.measurable() &&
         std::abs(nearest.vectors.col(0).dot(wide.shape().vectors.col(0))) < 0.5;
}

double voxel_for(const std::vector<Probe>& probes, double radius, double spacing) {
  std::vector<double> noises;
  std::vector<double> thicknesses;
  std::size_t lines = 0;
  for (const Probe& probe : probes) {
    const Spectrum nearest = probe.nearest.shape();
    noises.push_back(nearest.values[0]);
    if (probe.quarter.measurable()) thicknesses.push_back(probe.quarter.shape().values[0]);
    lines += on_one_line(nearest, probe.half) ? 1 : 0;
  }
  std::ranges::sort(noises);
  std::ranges::sort(thicknesses);
  const bool plain = 2 * thicknesses.size() > probes.size() &&
                     thicknesses[3 * thicknesses.size() / 4] < plain_thickness * radius / 4;
  // Edges and foliage are thick without being noise, hence the lower quartile. Noise below the spacing does
  // no harm.
  const double noise = noises[noises.size() / 4];
  const bool noisy = noise > 1.5 * spacing;
  const double share =
      4 * lines > probes.size() ? ringed_voxel : (plain || noisy ? plain_voxel : detailed_voxel);
  return std::max(share * radius, noisy ? voxel_per_noise * noise : 0);
}

}  // namespace

SampleScales measure_sample(const std::vector<Vec3>& sample, std::size_t step, double radius,
                            bool choose_voxel) {
  if (sample.size() < icp::neighbours) return {0, choose_voxel ? detailed_voxel * radius : 0};
  std::vector<Probe> probes;
  std::vector<double> spacings;
  for (int k = 0; k < (choose_voxel ? 64 : 16); ++k) {
    // Multiples of the golden ratio cover the sample evenly, and do not alias with a scan pattern.
    const auto at =
        static_cast<std::size_t>(std::fmod(k * std::numbers::phi, 1) * static_cast<double>(sample.size()));
    probes.push_back(probe_at(sample[at], sample, choose_voxel ? radius : 0));
    spacings.push_back(probes.back().spacing);
  }
  const double spacing = median(spacings) / std::sqrt(static_cast<double>(step));
  return {spacing, choose_voxel ? voxel_for(probes, radius, spacing) : 0};
}

}  // namespace surefoot
