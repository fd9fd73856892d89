#include "cpu/reference/shapes.hpp"

#include <algorithm>
#include <cmath>

#include "math/se3.hpp"

namespace surefoot::reference {
namespace {

using Bins = Eigen::Matrix<double, shape_bins, 1>;

Vec3 angles_between(Vec3 line, Vec3 u, Vec3 n) {
  if (std::abs(n.dot(line)) > std::abs(u.dot(line))) {
    std::swap(u, n);
    line = -line;
  }
  const Vec3 v =
      line.cross(u) / std::sqrt(std::max<double>(1 - std::pow(u.dot(line), 2), squared_sine_epsilon));
  const double x = u.dot(n);
  const double y = u.cross(v).dot(n);
  return {u.dot(line), v.dot(n),
          std::copysign((1 - x / (std::abs(x) + std::abs(y) + squared_sine_epsilon)) / 2, y)};
}

Bins as_shares(const Bins& bins) { return bins.sum() > 0 ? Bins(3 * bins / bins.sum()) : bins; }

}  // namespace

ShapeHistograms shape_histograms(const ShapeCloud& cloud, float radius) {
  const auto vector_at = [&](int first, int k) {
    return Vec3(cloud.columns[first][k], cloud.columns[first + 1][k], cloud.columns[first + 2][k]);
  };
  std::vector<Bins> own(cloud.size(), Bins::Zero());
  std::vector<std::vector<std::pair<int, double>>> neighbours(cloud.size());
  for (int k = 0; k < cloud.size(); ++k) {
    for (int other = 0; other < cloud.size(); ++other) {
      const Vec3 line = vector_at(0, other) - vector_at(0, k);
      if (other == k || line.norm() >= radius) continue;
      const double distance = std::sqrt(line.squaredNorm() + squared_distance_epsilon * radius * radius);
      neighbours[k].emplace_back(other, distance);
      const Vec3 angles = angles_between(line / distance, vector_at(3, k), vector_at(3, other));
      for (int a = 0; a < 3; ++a)
        ++own[k][a * angle_bins +
                 std::clamp(static_cast<int>((angles[a] + 1) / 2 * angle_bins), 0, angle_bins - 1)];
    }
    own[k] = as_shares(own[k]);
  }
  ShapeHistograms histograms(cloud.size());
  for (int k = 0; k < cloud.size(); ++k) {
    Bins around = Bins::Zero();
    for (const auto& [other, distance] : neighbours[k]) around += own[other] / distance;
    Eigen::Matrix<float, shape_bins, 1>::Map(histograms[k].data()) =
        ((own[k] + as_shares(around)) / 2).cast<float>();
  }
  return histograms;
}

std::vector<TwoNearest> nearest_vectors(const VectorSearch& search) {
  std::vector<TwoNearest> found(search.queries.size() / search.size, {-1, HUGE_VALF, HUGE_VALF});
  for (std::size_t query = 0; query < found.size(); ++query) {
    TwoNearest& best = found[query];
    for (int k = 0; k * search.size < std::ssize(search.candidates); ++k) {
      double sum = 0;
      for (int at = 0; at < search.size; ++at)
        sum +=
            std::pow(search.queries[query * search.size + at] - search.candidates[k * search.size + at], 2);
      const auto distance = static_cast<float>(sum);
      best.second = std::min(best.second, distance);
      if (distance < best.nearest) best = {k, distance, best.nearest};
    }
  }
  return found;
}

}  // namespace surefoot::reference
