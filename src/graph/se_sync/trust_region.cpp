#include "graph/se_sync/trust_region.hpp"

#include <algorithm>
#include <utility>

namespace surefoot {
namespace {

/// Several times what noisy graphs need. Stopping early only widens the reported gap.
constexpr int max_outer_steps = 100;
constexpr int max_inner_steps = 200;
/// The preconditioner's shift moves by this factor, and stays above this share of the mean multiplier so that
/// the cost's symmetries, which it cannot see, do not dominate it.
constexpr double shift_growth = 4;
constexpr double least_relative_shift = 1e-4;

double inner(const Lifted& a, const Lifted& b) { return row_products(a, b).sum(); }

/// Half the gradient and half the Hessian of the cost at one point.
class TangentModel {
 public:
  TangentModel(DataMatrix& data, Lifted y)
      : data_(&data), y_(std::move(y)), cost_(data.multiply(y_, gradient_)) {
    multipliers_ = row_products(y_, gradient_);
    gradient_ -= multipliers_.asDiagonal() * y_;
  }

  [[nodiscard]] const Lifted& point() const { return y_; }
  [[nodiscard]] const Lifted& gradient() const { return gradient_; }
  [[nodiscard]] double cost() const { return cost_; }

  [[nodiscard]] Lifted hessian(const Lifted& v) const {
    Lifted product;
    data_->multiply(v, product);
    product -= multipliers_.asDiagonal() * v;
    return project(std::move(product));
  }

  /// Factors the Hessian itself, shifted by `shift` or as much more as makes it positive definite. Returns
  /// the shift that it took.
  [[nodiscard]] double factor_preconditioner(double shift) const {
    const double certain = 2 * multipliers_.cwiseAbs().maxCoeff();
    while (!data_->factor(shift - multipliers_.array()) && shift > 0 && shift < certain)
      shift *= shift_growth;
    return shift;
  }

  [[nodiscard]] Lifted precondition(Lifted v) const {
    data_->solve(v);
    return project(std::move(v));
  }

 private:
  [[nodiscard]] Lifted project(Lifted v) const {
    v -= row_products(y_, v).asDiagonal() * y_;
    return v;
  }

  DataMatrix* data_;
  Lifted y_;
  Lifted gradient_;
  Eigen::VectorXd multipliers_;
  double cost_;
};

struct TrustStep {
  Lifted step;
  double gain = 0;
  bool on_boundary = false;
};

/// Steihaug and Toint's truncated conjugate gradients, with lengths in the preconditioner's norm.
TrustStep truncated_cg(const TangentModel& model, double radius, Monitor& monitor) {
  TrustStep result{Lifted::Zero(model.point().rows(), model.point().cols())};
  Lifted residual = model.gradient();
  Lifted direction = -model.precondition(residual);
  double error = -inner(residual, direction);
  const double target = error * std::clamp(error / model.cost(), 1e-4, 1e-2);
  double step_step = 0;
  double step_direction = 0;
  double direction_direction = error;
  for (int iteration = 0; iteration < max_inner_steps && error > target; ++iteration) {
    monitor.poll();
    const Lifted curved = model.hessian(direction);
    const double curvature = inner(direction, curved);
    const double room = step_direction * step_direction + direction_direction * (radius * radius - step_step);
    const double to_boundary = (std::sqrt(std::max(room, 0.0)) - step_direction) / direction_direction;
    result.on_boundary = curvature * to_boundary <= error;
    const double length = result.on_boundary ? to_boundary : error / curvature;
    result.step += length * direction;
    result.gain += length * (2 * error - length * curvature);
    if (result.on_boundary) break;

    residual += length * curved;
    const Lifted preconditioned = model.precondition(residual);
    const double previous = std::exchange(error, inner(residual, preconditioned));
    const double momentum = error / previous;
    direction = momentum * direction - preconditioned;
    step_step += length * (2 * step_direction + length * direction_direction);
    step_direction = momentum * (step_direction + length * direction_direction);
    direction_direction = error + momentum * momentum * direction_direction;
  }
  return result;
}

}  // namespace

Lifted normalize_rows(Lifted y) {
  y = row_products(y, y).cwiseSqrt().cwiseInverse().asDiagonal() * y;
  return y;
}

void minimize_lifted(DataMatrix& data, double tolerance, Monitor& monitor, Lifted& y) {
  TangentModel model(data, y);
  double shift = model.cost() / static_cast<double>(y.rows());
  const double least_shift = least_relative_shift * shift;
  double radius = 0.1 * std::sqrt(model.cost());
  for (int iteration = 0; iteration < max_outer_steps; ++iteration) {
    shift = model.factor_preconditioner(std::max(shift / shift_growth, least_shift));
    const TrustStep trial = truncated_cg(model, radius, monitor);
    TangentModel next(data, normalize_rows(model.point() + trial.step));
    const double agreement = (model.cost() - next.cost()) / trial.gain;
    if (agreement > 0.1) model = std::move(next);
    if (!(trial.gain > tolerance)) break;
    if (agreement < 0.25) radius /= 4;
    if (agreement > 0.75 && trial.on_boundary) radius *= 2;
  }
  y = model.point();
}

}  // namespace surefoot
