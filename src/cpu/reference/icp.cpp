#include "cpu/reference/icp.hpp"

#include <Eigen/Eigenvalues>
#include <map>
#include <nanoflann.hpp>

namespace surefoot::reference {
namespace {

using Eigen::Vector3d;
using Row6 = Eigen::Matrix<double, 6, 1>;
using Square6 = Eigen::Matrix<double, 6, 6>;
using PointRows = Eigen::Matrix<double, Eigen::Dynamic, 3, Eigen::RowMajor>;
using KdTree = nanoflann::KDTreeEigenMatrixAdaptor<PointRows, 3, nanoflann::metric_L2_Simple>;

struct Voxel {
  Vector3d sum = Vector3d::Zero();
  Vector3d normal = Vector3d::Zero();
  int count = 0;
};
using Voxels = std::map<std::array<double, 3>, Voxel>;

struct Plane {
  Vector3d normal;
  double tilt;
};

class Level {
 public:
  explicit Level(const Voxels& voxels) : points_(voxels.size(), 3) {
    if (voxels.empty()) return;
    Eigen::Index row = 0;
    for (const auto& [cell, voxel] : voxels) points_.row(row++) = voxel.sum / voxel.count;
    tree_ = std::make_unique<KdTree>(3, std::cref(points_));
    for (const auto& [cell, voxel] : voxels) {
      planes_.push_back(voxel.normal.isZero(0) ? fit_plane(point(size()))
                                               : Plane{voxel.normal.normalized(), 0});
    }
  }

  [[nodiscard]] int size() const { return static_cast<int>(planes_.size()); }
  [[nodiscard]] Vector3d point(Eigen::Index index) const { return points_.row(index); }
  [[nodiscard]] const Plane& plane(Eigen::Index index) const { return planes_[index]; }

  /// Nearest first.
  [[nodiscard]] std::vector<Eigen::Index> nearest(const Vector3d& query, Eigen::Index count) const {
    std::vector<Eigen::Index> found(std::min(count, points_.rows()));
    std::vector<double> distances(found.size());
    tree_->query(query.data(), found.size(), found.data(), distances.data());
    return found;
  }

 private:
  [[nodiscard]] Plane fit_plane(const Vector3d& centre) const {
    // Twice as many are fetched, for those that tie with the last.
    std::vector<Eigen::Index> found = nearest(centre, 2 * icp::neighbours);
    const auto distance = [&](Eigen::Index index) { return (point(index) - centre).squaredNorm(); };
    const double radius = distance(found[std::min<std::size_t>(found.size(), icp::neighbours) - 1]);
    std::erase_if(found, [&](Eigen::Index index) { return distance(index) > radius; });
    Vector3d mean = Vector3d::Zero();
    for (const Eigen::Index index : found) mean += point(index) / static_cast<double>(found.size());
    Eigen::Matrix3d scatter = Eigen::Matrix3d::Zero();
    for (const Eigen::Index index : found)
      scatter += (point(index) - mean) * (point(index) - mean).transpose();

    const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver(scatter);
    const Vector3d l = solver.eigenvalues().cwiseMax(0);
    const double tilt = l[0] * l[1] / ((icp::neighbours - 3) * std::pow(l[1] - l[0], 2)) +
                        icp::half_weight_tilt * std::pow(icp::line_ratio * l[2] / l[1], 4);
    return tilt < icp::worst_tilt ? Plane{solver.eigenvectors().col(0), tilt}
                                  : Plane{Vector3d::Zero(), icp::worst_tilt};
  }

  PointRows points_;
  std::unique_ptr<KdTree> tree_;
  std::vector<Plane> planes_;
};

struct PlainCloud final : BackendCloud {
  [[nodiscard]] std::vector<FilteredPoint> filtered_points() const override {
    const Level& level = *levels[0];
    std::vector<FilteredPoint> points;
    for (int index = 0; index < level.size(); ++index) {
      const Eigen::Vector3f at = level.point(index).cast<float>();
      const Eigen::Vector3f n = level.plane(index).normal.cast<float>();
      points.push_back(
          {{at.x(), at.y(), at.z()}, {n.x(), n.y(), n.z(), static_cast<float>(level.plane(index).tilt)}});
    }
    return points;
  }

  std::array<std::unique_ptr<Level>, icp::levels> levels;
};

const Level& level_of(const BackendCloud* cloud, int level) {
  return *static_cast<const PlainCloud*>(cloud)->levels[level];
}

Voxels fine_voxels(const CloudRequest& request, BackendCloud& counts) {
  Voxels voxels;
  for (std::size_t index = 0; index < request.points.count; ++index) {
    const Vector3d point(request.points[index].data());
    const Vector3d at = (point - Vector3d(request.grid.origin)) * request.grid.voxels_per_unit;
    if (!point.allFinite() || point.isZero(0)) {
      ++counts.invalid;
    } else if (at.cwiseAbs().maxCoeff() >= icp::cell_range - 1) {
      ++counts.out_of_range;
    } else {
      Voxel& voxel = voxels[{std::floor(at.x()), std::floor(at.y()), std::floor(at.z())}];
      voxel.sum += at;
      ++voxel.count;
      if (request.normals.count == 0) continue;
      const Vector3d normal = Vector3d(request.normals[index].data()).normalized();
      if (normal.allFinite()) voxel.normal += normal.dot(voxel.normal) < 0 ? -normal : normal;
    }
  }
  return voxels;
}

Voxels coarse_voxels(const Voxels& fine) {
  constexpr double side = 1 << icp::coarse_bits;
  Voxels voxels;
  for (const auto& [cell, voxel] : fine) {
    Voxel& cube =
        voxels[{std::floor(cell[0] / side), std::floor(cell[1] / side), std::floor(cell[2] / side)}];
    cube.sum += voxel.sum / voxel.count;
    ++cube.count;
  }
  return voxels;
}

template <class Matrix>
void add_upper(const Matrix& matrix, double* packed) {
  for (int row = 0; row < matrix.rows(); ++row) {
    for (int column = row; column < matrix.cols(); ++column) *packed++ += matrix(row, column);
  }
}

/// -1 if there is none within the gate. The angle only adds to a distance, so a point that is further away
/// than the best so far cannot win.
Eigen::Index nearest_surfel(const Level& target, const Vector3d& point, const Vector3d& normal,
                            const icp::Placement<double>& placement) {
  Eigen::Index found = -1;
  double min_cost = placement.gate * placement.gate;
  for (int count = 1;; count *= 4) {
    double furthest = 0;
    for (const Eigen::Index candidate : target.nearest(point, count)) {
      furthest = (point - target.point(candidate)).squaredNorm();
      const double cost =
          furthest + placement.normal_weight * (1 - std::pow(normal.dot(target.plane(candidate).normal), 2));
      if (cost >= min_cost) continue;
      min_cost = cost;
      found = candidate;
    }
    if (furthest >= min_cost || count >= target.size()) return found;
  }
}

PairSums plain_sums(const PairQuery& query) {
  namespace sum = icp::sum;
  const Level& target = level_of(query.target, query.level);
  const Level& source = level_of(query.source, query.level);
  const icp::Placement<double>& placement = query.placement;
  const Eigen::Matrix3d rotation = Eigen::Matrix3d(placement.rotation).transpose();
  PairSums sums{};
  for (int index = 0; index < source.size(); ++index) {
    const Vector3d p = placement.scale * rotation * source.point(index);
    const Vector3d q = p + Vector3d(placement.translation);
    Vector3d m = rotation * source.plane(index).normal;
    const Eigen::Index nearest = nearest_surfel(target, q, m, placement);
    if (nearest < 0) continue;
    const Vector3d offset = q - target.point(nearest);
    const Vector3d n = target.plane(nearest).normal;
    if (n.dot(m) < 0) m = -m;

    const double r = n.dot(offset);
    const double planarity =
        1 / (1 + (target.plane(nearest).tilt + source.plane(index).tilt) / icp::half_weight_tilt);
    const double w = planarity / std::pow(1 + std::pow(r / placement.kernel, 2), placement.student ? 1 : 2);
    const Row6 j = (Row6() << n, p.cross(n)).finished();
    const Row6 k = (Row6() << m, p.cross(m)).finished();
    add_upper<Square6>(w * j * j.transpose(), &sums[sum::hessian]);
    add_upper<Square6>(w / 2 * (j * k.transpose() + k * j.transpose() - (j - k) * (j - k).transpose()),
                       &sums[sum::visible]);
    add_upper<Square6>(planarity * j * j.transpose(), &sums[sum::plain_hessian]);
    Row6::Map(&sums[sum::gradient]) += w * r * j;
    Vector3d::Map(&sums[sum::first_moment]) += w * p;
    add_upper<Eigen::Matrix3d>(w * p * p.transpose(), &sums[sum::second_moment]);
    sums[sum::weight] += w;
    sums[sum::squared_error] += w * r * r;
    sums[sum::matched] += 1;
    sums[sum::overlapping] += offset.norm() < placement.reach ? 1 : 0;
  }
  return sums;
}

class PlainIcp final : public IcpPath {
 public:
  BackendClouds prepare(std::span<const CloudRequest> requests, Monitor& monitor) override {
    BackendClouds clouds;
    for (const CloudRequest& request : requests) {
      monitor.poll();
      auto cloud = std::make_shared<PlainCloud>();
      const Voxels fine = fine_voxels(request, *cloud);
      cloud->levels = {std::make_unique<Level>(fine), std::make_unique<Level>(coarse_voxels(fine))};
      cloud->sizes = {cloud->levels[0]->size(), cloud->levels[1]->size()};
      clouds.push_back(cloud);
    }
    return clouds;
  }

  [[nodiscard]] bool holds(const BackendCloud& cloud) const override {
    return dynamic_cast<const PlainCloud*>(&cloud) != nullptr;
  }

  std::vector<PairSums> linearize(std::span<const PairQuery> queries) override {
    std::vector<PairSums> sums(queries.size());
    std::ranges::transform(queries, sums.begin(), plain_sums);
    return sums;
  }
};

}  // namespace

std::unique_ptr<IcpPath> make_icp_path() { return std::make_unique<PlainIcp>(); }

}  // namespace surefoot::reference
