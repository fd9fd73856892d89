#include "graph/se_sync/quasi_newton.hpp"

#include <optional>

#include "graph/se_sync/chordal_newton.hpp"

namespace surefoot {
namespace {

/// About the time of the few factorisations that Newton's method would need instead.
constexpr int max_lbfgs_steps = 25;
constexpr int max_lbfgs_halvings = 4;
/// The share of the cost that may be left to gain.
constexpr double lbfgs_tolerance = 1e-7;

/// Rotations with their optimal translations.
struct ReducedPoint {
  ReducedPoint(DataMatrix<Se3>& data, Poses<Se3> rotations)
      : poses(std::move(rotations)), gradient(Eigen::VectorXd::Zero(3 * std::ssize(poses))) {
    Lifted<Se3> product;
    cost = data.multiply(lift(poses), product);
    for (int node = 1; node < std::ssize(poses); ++node) {
      poses[node].translation = Vec3(&data.translations()(node, 0));
      const Mat3 m = product.block<3, 3>(3 * node, 0) * poses[node].rotation;
      gradient.segment<3>(3 * node) = Vec3(m(1, 2) - m(2, 1), m(2, 0) - m(0, 2), m(0, 1) - m(1, 0));
    }
  }

  Poses<Se3> poses;
  Eigen::VectorXd gradient;  ///< Of half the cost, by a right perturbation of each rotation.
  double cost = 0;
};

/// The L-BFGS approximation of the inverse Hessian over the rotations. It keeps every update.
class InverseHessian {
 public:
  InverseHessian(const Subgraph<Se3>& graph, const Poses<Se3>& poses) : matrix_(graph.pattern) {
    matrix_.hold(world_node);
    factor_chordal_hessian(graph, poses, false, matrix_);
  }

  void update(Eigen::VectorXd step, Eigen::VectorXd gradient_change) {
    const double curvature = step.dot(gradient_change);
    if (curvature > 0) updates_.push_back({std::move(step), std::move(gradient_change), curvature});
  }

  /// The two-loop recursion.
  [[nodiscard]] Eigen::VectorXd times(Eigen::VectorXd v) {
    std::vector<double> coefficients(updates_.size());
    for (std::size_t k = updates_.size(); k-- > 0;) {
      coefficients[k] = updates_[k].step.dot(v) / updates_[k].curvature;
      v -= coefficients[k] * updates_[k].gradient_change;
    }
    // A right-hand side of zero for the translations solves with their Schur complement.
    const Eigen::Index nodes = v.size() / 3;
    joint_.assign(6 * nodes, 0.0);
    for (Eigen::Index node = 0; node < nodes; ++node) std::copy_n(&v[3 * node], 3, &joint_[6 * node + 3]);
    matrix_.solve(joint_);
    for (Eigen::Index node = 0; node < nodes; ++node) std::copy_n(&joint_[6 * node + 3], 3, &v[3 * node]);
    for (std::size_t k = 0; k < updates_.size(); ++k)
      v += (coefficients[k] - updates_[k].gradient_change.dot(v) / updates_[k].curvature) * updates_[k].step;
    return v;
  }

 private:
  struct Update {
    Eigen::VectorXd step;
    Eigen::VectorXd gradient_change;
    double curvature;
  };

  BlockCholesky<6> matrix_;
  std::vector<Update> updates_;
  std::vector<double> joint_;
};

/// Halves `step` until it lowers the cost. Returns nothing if a few halvings do not.
std::optional<ReducedPoint> backtrack_rotations(DataMatrix<Se3>& data, const ReducedPoint& point,
                                                Eigen::VectorXd& step) {
  for (int halving = 0; halving <= max_lbfgs_halvings; ++halving) {
    Poses<Se3> poses = point.poses;
    for (int node = 1; node < std::ssize(poses); ++node)
      poses[node].rotation *= exp_so3(step.segment<3>(3 * node));
    ReducedPoint trial(data, std::move(poses));
    if (trial.cost < point.cost) return trial;
    step /= 2;
  }
  return std::nullopt;
}

}  // namespace

void descend_lbfgs(DataMatrix<Se3>& data, Monitor& monitor, Poses<Se3>& poses) {
  ReducedPoint point(data, std::move(poses));
  InverseHessian inverse(data.graph(), point.poses);
  for (int iteration = 0; iteration < max_lbfgs_steps; ++iteration) {
    monitor.poll();
    Eigen::VectorXd step = -inverse.times(point.gradient);
    const double gain = -step.dot(point.gradient);
    if (gain <= lbfgs_tolerance * point.cost + data.graph().negligible_cost()) break;
    std::optional<ReducedPoint> next = backtrack_rotations(data, point, step);
    if (!next) break;
    inverse.update(std::move(step), next->gradient - point.gradient);
    point = std::move(*next);
  }
  poses = std::move(point.poses);
}

}  // namespace surefoot
