#include "diagnostics/check_shapes.hpp"

#include <algorithm>
#include <cmath>

#include "core/random.hpp"
#include "math/se3.hpp"

namespace surefoot {
namespace {

ShapeCloud rippled_surface(int points) {
  Random random(1);
  ShapeCloud cloud;
  for (int k = 0; k < points; ++k) {
    const Vec3 place(0.02 * k, random.uniform(0, 3), 0);
    const Vec3 point = place + Vec3::UnitZ() * std::sin(2 * place.x()) * std::cos(3 * place.y()) / 3;
    const Vec3 normal = Vec3{random.normal(), random.normal(), 1}.normalized();
    for (int row = 0; row < 6; ++row)
      cloud.columns[row].push_back(static_cast<float>(row < 3 ? point[row] : normal[row - 3]));
  }
  return cloud;
}

double finite_gap(float value, float expected) {
  return value == expected ? 0 : std::isnan(value) ? HUGE_VAL : std::abs(value - expected);
}

}  // namespace

double check_shapes(const BackendPaths& backend, const BackendPaths& reference, int points) {
  const std::array clouds{rippled_surface(points)};
  const ShapeHistograms histograms = backend.shape->describe(clouds, 1).front();
  const ShapeHistograms expected = reference.shape->describe(clouds, 1).front();
  double error = 0;
  std::array<std::vector<float>, 2> halves;
  for (int k = 0; k < points; ++k) {
    for (int bin = 0; bin < shape_bins; ++bin) {
      error += finite_gap(histograms[k][bin], expected[k][bin]) / points;
      halves[k % 2].push_back(expected[k][bin]);
    }
  }
  const VectorSearch search{halves[0], halves[1], shape_bins};
  const std::vector<TwoNearest> found = backend.shape->nearest(search);
  for (std::size_t k = 0; const TwoNearest& right : reference.shape->nearest(search)) {
    const TwoNearest& own = found[k++];
    constexpr float tie = 1e-5F;
    if (own.index != right.index && !(right.second - right.nearest < tie)) return HUGE_VAL;
    error = std::max({error, finite_gap(own.nearest, right.nearest), finite_gap(own.second, right.second)});
  }
  return error;
}

}  // namespace surefoot
