// Gauss-Newton with numeric derivatives, and Eigen's sparse Cholesky factorisation.

#include "cpu/reference/graphs.hpp"

#include <Eigen/SparseCholesky>

namespace surefoot::reference {
namespace {

Mat3 information_of(const Edge<Se2>& edge) { return edge.information.matrix(); }
Mat6 information_of(const Edge<Se3>& edge) { return edge.information; }

Vec3 error_between(const Edge<Se2>& edge, const Rigid2& a, const Rigid2& b) {
  const Eigen::Vector2d seen = Eigen::Rotation2Dd(-a.theta) * Eigen::Vector2d(b.x - a.x, b.y - a.y);
  return {seen.x() - edge.measured.x, seen.y() - edge.measured.y,
          std::remainder(b.theta - a.theta - edge.measured.theta, two_pi)};
}

/// The left Jacobian of SO(3): the mean of Exp(s omega) for s from 0 to 1.
Mat3 left_jacobian(const Vec3& omega) {
  const double angle = std::max(omega.norm(), 1e-100);
  const Mat3 axis = skew(omega / angle);
  return Mat3::Identity() + 2 * std::pow(std::sin(angle / 2), 2) / angle * axis +
         (1 - std::sin(angle) / angle) * axis * axis;
}

Vec6 error_between(const Edge<Se3>& edge, const Rigid& a, const Rigid& b) {
  const Rigid error = edge.measured.to(a.to(b));
  const Eigen::AngleAxisd rotation(error.rotation);
  const Vec3 omega = rotation.angle() * rotation.axis();
  const bool is_prior = edge.from == world_node;
  return (Vec6() << (is_prior ? error.translation : left_jacobian(omega).inverse() * error.translation),
          omega)
      .finished();
}

Rigid2 stepped(const Rigid2& pose, const Vec3& step) {
  const double theta = pose.theta + step[2];
  return {pose.x + step[0], pose.y + step[1], theta, std::cos(theta), std::sin(theta)};
}

Rigid stepped(const Rigid& pose, const Vec6& step) {
  const Vec3 omega = step.tail<3>();
  return pose * Rigid{Eigen::AngleAxisd(omega.norm(), omega.normalized()).matrix(),
                      left_jacobian(omega) * step.head<3>()};
}

template <class G>
class GaussNewton {
 public:
  explicit GaussNewton(GraphJob<G>& job) : job_(job) {}

  void run(Monitor& monitor) {
    // This many full steps in a row may raise the cost. After that, each failure halves the step.
    constexpr int max_uphill = 4;
    Poses<G> poses = *job_.poses;
    DescentEnd& end = job_.result = {{cost_of(poses), false}, {}};
    for (int k = 0, failures = 0; k < job_.limits.max_iterations && !end.converged; ++k) {
      monitor.poll();
      if (failures >= max_uphill) poses = *job_.poses;
      const double gain = take_step(std::ldexp(1.0, std::min(0, max_uphill - 1 - failures)), poses);
      const double cost = cost_of(poses);
      end.converged = std::abs(gain) <= job_.limits.relative * end.cost + job_.limits.absolute;
      failures = cost < end.cost ? 0 : failures + 1;
      if (failures > 0) continue;
      end.cost = cost;
      *job_.poses = poses;
    }
  }

 private:
  static constexpr int dof = G::dof;
  using Vector = Eigen::Matrix<double, dof, 1>;

  [[nodiscard]] bool is_held(int node) const {
    return job_.equations->matrix.held()[job_.equations->matrix.pattern().column_of[node]] != 0;
  }

  [[nodiscard]] double cost_of(const Poses<G>& poses) const {
    double cost = 0;
    for (int index = 0; index < job_.edges.size(); ++index) {
      const auto& edge = job_.edges[index];
      const Vector error = error_between(edge, poses[edge.from], poses[edge.to]);
      cost += error.dot(information_of(edge) * error);
    }
    return cost;
  }

  /// By `from`, then by `to`.
  [[nodiscard]] Eigen::Matrix<double, dof, 2 * dof> jacobian_of(const auto& edge,
                                                                const Poses<G>& poses) const {
    constexpr double delta = 1e-5;
    Eigen::Matrix<double, dof, 2 * dof> jacobian;
    for (int k = 0; k < 2 * dof; ++k) {
      const auto error_at = [&](double length) {
        std::array ends{poses[edge.from], poses[edge.to]};
        ends[k / dof] = stepped(ends[k / dof], Vector(length * Vector::Unit(k % dof)));
        return error_between(edge, ends[0], ends[1]);
      };
      jacobian.col(k) = (error_at(delta) - error_at(-delta)) / (2 * delta);
      if (is_held(k < dof ? edge.from : edge.to)) jacobian.col(k).setZero();
    }
    return jacobian;
  }

  /// Returns the gain that a full step predicts.
  double take_step(double length, Poses<G>& poses) const {
    const int unknowns = dof * static_cast<int>(poses.size());
    std::vector<Eigen::Triplet<double>> entries;
    entries.reserve(unknowns + 4 * dof * dof * job_.edges.size());
    Eigen::VectorXd descent = Eigen::VectorXd::Zero(unknowns);
    for (int k = 0; k < unknowns; ++k) entries.emplace_back(k, k, is_held(k / dof) ? 1 : 0);
    for (int index = 0; index < job_.edges.size(); ++index) {
      const auto& edge = job_.edges[index];
      const auto jacobian = jacobian_of(edge, poses);
      const Vector error = error_between(edge, poses[edge.from], poses[edge.to]);
      const auto unknown = [&](int k) { return dof * (k < dof ? edge.from : edge.to) + k % dof; };
      for (int row = 0; row < 2 * dof; ++row) {
        const Vector weighted = information_of(edge) * jacobian.col(row);
        descent[unknown(row)] -= weighted.dot(error);
        for (int k = 0; k < 2 * dof; ++k)
          entries.emplace_back(unknown(row), unknown(k), weighted.dot(jacobian.col(k)));
      }
    }
    Eigen::SparseMatrix<double> hessian(unknowns, unknowns);
    hessian.setFromTriplets(entries.begin(), entries.end());
    const Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> factor(hessian);
    if (factor.info() != Eigen::Success) return HUGE_VAL;
    const Eigen::VectorXd step = factor.solve(descent);
    for (int node = 0; node < static_cast<int>(poses.size()); ++node)
      poses[node] = stepped(poses[node], Vector(length * step.segment<dof>(dof * node)));
    return step.dot(descent);
  }

  GraphJob<G>& job_;
};

}  // namespace

void solve_graph(const AnyGraphJob& job, Monitor& monitor) {
  std::visit([&](auto* typed) { GaussNewton(*typed).run(monitor); }, job);
}

}  // namespace surefoot::reference
