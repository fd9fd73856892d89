#include "registration/survey.hpp"

#include <numeric>

#include "cloud/views.hpp"
#include "core/limits.hpp"
#include "math/statistics.hpp"
#include "registration/sample_scales.hpp"

namespace surefoot {
namespace {

/// The sample holds this many points, or one in `max_sample_step` if that is more. More is slower, but
/// measures noise and spacing at a finer scale.
constexpr std::size_t sample_points = 2048;
constexpr std::size_t max_sample_step = 32;
/// Enough for a median to a few percent of the spread.
constexpr std::size_t median_points = 512;

/// Scanners repeat with the period of their beam count, so the step shares no small factor with it.
std::size_t sample_step(std::size_t count) {
  std::size_t step = std::clamp<std::size_t>(count / sample_points, 1, max_sample_step);
  if (step < 5) return 1;
  while (std::gcd(step, 2 * 3 * 5) != 1) ++step;
  return step;
}

template <class Value>
double median_over(const std::vector<Vec3>& points, Value value) {
  std::vector<double> values;
  const std::size_t step = (points.size() / median_points) | 1U;
  for (std::size_t k = 0; k < points.size(); k += step) values.push_back(value(points[k]));
  return median(values);
}

}  // namespace

Survey survey_cloud(const RawVectors& points, double voxel, bool with_spacing, int device) {
  std::size_t step = sample_step(points.count);
  std::vector<Vec3> sample = usable_points(points.every(step), device);
  if (step > 1 && sample.size() < median_points / 2) sample = usable_points(points.every(step = 1), device);
  Survey survey;
  if (voxel > 0) survey.voxel = voxel;
  if (sample.empty()) return survey;

  Vec3 middle;
  for (int axis = 0; axis < 3; ++axis)
    middle[axis] = median_over(sample, [&](const Vec3& point) { return point[axis]; });
  survey.radius =
      std::sqrt(median_over(sample, [&](const Vec3& point) { return (point - middle).squaredNorm(); }));
  if (with_spacing || voxel == 0) {
    const SampleScales scales = measure_sample(sample, step, survey.radius, voxel == 0);
    survey.spacing = scales.spacing;
    if (scales.voxel > 1 / limits::magnitude) survey.voxel = scales.voxel;
  }
  // The median often lies on a floor. This puts it inside a cell at both levels, so that noise does not split
  // the floor into two layers, and keeps points on a lattice off the cells' faces.
  constexpr double cell_offset = 1.5317;
  survey.origin = middle.array() - cell_offset * survey.voxel;
  return survey;
}

}  // namespace surefoot
