#include "diagnostics/check_icp.hpp"

#include <algorithm>

#include "surefoot/simulate_scans.hpp"

namespace surefoot {
namespace {

/// What each sum would be if no terms cancelled.
PairSums sum_scales(const PairSums& sums, double kernel) {
  namespace sum = icp::sum;
  const double weight = std::max(sums[sum::weight], 1.0);
  const double* second = &sums[sum::second_moment];
  const double radius = std::sqrt((second[0] + second[3] + second[5]) / weight) + 1;
  const double residual = std::min(kernel, std::sqrt(sums[sum::squared_error] / weight) + 0.01);
  const auto lever = [&](int row) { return row < 3 ? 1 : radius; };
  PairSums scales;
  scales.fill(std::max(sums[sum::matched], 1.0));
  for (int a = 0, at = 0; a < 6; ++a) {
    scales[sum::gradient + a] = weight * lever(a) * residual;
    scales[sum::second_moment + a] = weight * radius * radius;
    if (a < 3) scales[sum::first_moment + a] = weight * radius;
    for (int b = a; b < 6; ++b, ++at) {
      scales[sum::hessian + at] = scales[sum::visible + at] = scales[sum::plain_hessian + at] =
          weight * lever(a) * lever(b);
    }
  }
  scales[sum::weight] = weight;
  scales[sum::squared_error] = weight * residual * residual;
  return scales;
}

std::vector<PairSums> sums_at_each_level(IcpPath& path, const BackendClouds& clouds,
                                         const icp::Placement<double>& placement) {
  icp::Placement<double> as_surfels = placement;
  as_surfels.normal_weight = 4;
  as_surfels.student = true;
  std::vector<PairQuery> queries;
  for (int level = 0; level < icp::levels; ++level) {
    if (clouds[0]->sizes[level] == 0 || clouds[1]->sizes[level] == 0) continue;
    queries.push_back({clouds[0].get(), clouds[1].get(), level, placement});
    queries.push_back({clouds[0].get(), clouds[1].get(), level, as_surfels});
  }
  return path.linearize(queries);
}

}  // namespace

double icp_difference(IcpPath& path, IcpPath& reference, const CloudRequest& target,
                      const CloudRequest& source, const icp::Placement<double>& placement) {
  Monitor monitor;
  const BackendClouds clouds = path.prepare(std::array{target, source}, monitor);
  const BackendClouds expected_clouds = reference.prepare(std::array{target, source}, monitor);
  const auto counts = [](const auto& cloud) {
    return std::tuple(cloud->sizes, cloud->invalid, cloud->out_of_range);
  };
  if (!std::ranges::equal(clouds, expected_clouds, {}, counts, counts)) return HUGE_VAL;
  const std::vector<PairSums> sums = sums_at_each_level(path, clouds, placement);
  const std::vector<PairSums> expected = sums_at_each_level(reference, expected_clouds, placement);
  double largest = 0;
  for (std::size_t level = 0; level < sums.size(); ++level) {
    const PairSums scales = sum_scales(expected[level], placement.kernel);
    for (int k = 0; k < icp::sum::count; ++k) {
      const double error = std::abs(sums[level][k] - expected[level][k]) / scales[k];
      largest = std::isnan(error) ? HUGE_VAL : std::max(largest, error);
    }
  }
  return largest;
}

double check_icp(IcpPath& path, IcpPath& reference) {
  const SimulatedScans scans = simulate_scans({.points = 4000});
  const auto request = [](const PointCloud& cloud) {
    const RawVectors points{reinterpret_cast<const std::byte*>(cloud.points.data()), cloud.points.size(),
                            sizeof(Eigen::Vector3d), true};
    return CloudRequest{points, {}, {{0.01, 0.02, 0.03}, 5}};
  };
  // A turn of 5.7 degrees whose sine and cosine are exact.
  constexpr double cosine = 399.0 / 401;
  constexpr double sine = 40.0 / 401;
  return icp_difference(path, reference, request(scans.target), request(scans.source),
                        {{cosine, -sine, 0, sine, cosine, 0, 0, 0, 1}, {0.5, -0.3, 0.2}, 1, 5, 1, 2});
}

}  // namespace surefoot
