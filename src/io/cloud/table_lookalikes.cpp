#include "io/cloud/table_lookalikes.hpp"

#include <algorithm>

namespace surefoot {
namespace {

/// Passes numbers rounded to three decimals. Points do not come this close to a rotation by chance.
constexpr double lookalike_tolerance = 5e-3;
/// Shorter tables are not tested for an index or time column, since a few test points may have x = 1, 2, 3.
constexpr std::size_t min_trend_rows = 6;

bool rows_are_orthonormal(const Eigen::Vector3d& a, const Eigen::Vector3d& b, const Eigen::Vector3d& c) {
  Eigen::Matrix3d matrix;
  matrix << a, b, c;
  return (matrix.transpose() * matrix).isIdentity(lookalike_tolerance);
}

template <class Test>
bool first_column_steps(const std::vector<Eigen::Vector3d>& points, const Test& test) {
  const auto breaks = [&](const Eigen::Vector3d& a, const Eigen::Vector3d& b) {
    return !test(b.x() - a.x());
  };
  return points.size() >= min_trend_rows && std::ranges::adjacent_find(points, breaks) == points.end();
}

}  // namespace

std::string_view table_lookalike(std::span<const double> first_row,
                                 const std::vector<Eigen::Vector3d>& points) {
  const std::size_t width = first_row.size();
  const auto three_at = [&](std::size_t k) { return Eigen::Vector3d(first_row.data() + k); };
  if (width == 4 && (points.size() == 3 || points.size() == 4) &&
      rows_are_orthonormal(points[0], points[1], points[2])) {
    return "a pose matrix";
  }
  if ((width == 12 || width == 16) && rows_are_orthonormal(three_at(0), three_at(4), three_at(8))) {
    return "a pose matrix on each line";
  }
  if (width == 8 && std::abs(Eigen::Vector4d(first_row.data() + 4).norm() - 1) < lookalike_tolerance &&
      first_column_steps(points, [](double step) { return step > 0; })) {
    return "a trajectory of times, positions and quaternions";
  }
  if (width > 3 && first_column_steps(points, [](double step) { return step == 1; })) {
    return "a table whose first column numbers its rows";
  }
  return {};
}

}  // namespace surefoot
