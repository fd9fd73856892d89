#include "graph/se_sync/trust_region.hpp"

#include <algorithm>
#include <utility>

namespace surefoot {
namespace {

/// Several times what noisy graphs need. Stopping early only widens the reported gap.
constexpr int max_outer_steps = 100;
constexpr int max_inner_steps = 200;
/// The preconditioner's shift moves by this factor. It stays above this share of the mean multiplier, or the
/// near-zero eigenvalues of the gauge directions would dominate the inverse.
constexpr double shift_growth = 4;
constexpr double min_relative_shift = 1e-4;

/// Half the Riemannian gradient and Hessian of the cost at one point.
template <class G>
class TangentModel {
 public:
  TangentModel(DataMatrix<G>& data, Lifted<G> y)
      : data_(&data), y_(std::move(y)), cost_(data.multiply(y_, gradient_)) {
    multipliers_ = block_products(y_, gradient_);
    subtract_product(multipliers_, y_, gradient_);
  }

  [[nodiscard]] const Lifted<G>& point() const { return y_; }
  [[nodiscard]] const Lifted<G>& gradient() const { return gradient_; }
  [[nodiscard]] double cost() const { return cost_; }

  [[nodiscard]] Lifted<G> hessian(const Lifted<G>& v) const {
    Lifted<G> product;
    data_->multiply(v, product);
    subtract_product(multipliers_, v, product);
    return project(std::move(product));
  }

  /// Factors Q - multipliers + shift I, raising the shift until that is positive definite. Returns the shift.
  [[nodiscard]] double factor_preconditioner(double shift) const {
    const double max_shift = 2 * max_row_sum<G>(multipliers_);
    while (!data_->factor(multipliers_, shift) && shift > 0 && shift < max_shift) shift *= shift_growth;
    return shift;
  }

  [[nodiscard]] Lifted<G> precondition(Lifted<G> v) const {
    data_->solve(v);
    return project(std::move(v));
  }

 private:
  /// Onto the tangent space.
  [[nodiscard]] Lifted<G> project(Lifted<G> v) const {
    subtract_product(block_products(y_, v), y_, v);
    return v;
  }

  DataMatrix<G>* data_;
  Lifted<G> y_;
  Lifted<G> gradient_;
  BlockDiagonal<G> multipliers_;
  double cost_;
};

template <class G>
struct TrustStep {
  Lifted<G> step;
  double gain = 0;
  bool on_boundary = false;
};

/// Steihaug and Toint's truncated conjugate gradients, with lengths in the preconditioner's norm.
template <class G>
TrustStep<G> truncated_cg(const TangentModel<G>& model, double radius, Monitor& monitor) {
  TrustStep<G> result{Lifted<G>::Zero(model.point().rows(), model.point().cols())};
  Lifted<G> residual = model.gradient();
  Lifted<G> direction = -model.precondition(residual);
  double error = -inner_product(residual, direction);
  const double target = error * std::clamp(error / model.cost(), 1e-4, 1e-2);
  double step_step = 0;
  double step_direction = 0;
  double direction_direction = error;
  for (int iteration = 0; iteration < max_inner_steps && error > target; ++iteration) {
    monitor.poll();
    const Lifted<G> curved = model.hessian(direction);
    const double curvature = inner_product(direction, curved);
    const double room = step_direction * step_direction + direction_direction * (radius * radius - step_step);
    const double to_boundary = (std::sqrt(std::max(room, 0.0)) - step_direction) / direction_direction;
    result.on_boundary = curvature * to_boundary <= error;
    const double length = result.on_boundary ? to_boundary : error / curvature;
    result.step += length * direction;
    result.gain += length * (2 * error - length * curvature);
    if (result.on_boundary) break;

    residual += length * curved;
    const Lifted<G> preconditioned = model.precondition(residual);
    const double previous = std::exchange(error, inner_product(residual, preconditioned));
    const double momentum = error / previous;
    direction = momentum * direction - preconditioned;
    step_step += length * (2 * step_direction + length * direction_direction);
    step_direction = momentum * (step_direction + length * direction_direction);
    direction_direction = error + momentum * momentum * direction_direction;
  }
  return result;
}

}  // namespace

template <class G>
void minimize_lifted(DataMatrix<G>& data, double tolerance, Monitor& monitor, Lifted<G>& y) {
  TangentModel<G> model(data, y);
  double shift = model.cost() / static_cast<double>(y.rows());
  const double min_shift = min_relative_shift * shift;
  double radius = 0.1 * std::sqrt(model.cost());
  for (int iteration = 0; iteration < max_outer_steps; ++iteration) {
    shift = model.factor_preconditioner(std::max(shift / shift_growth, min_shift));
    const TrustStep<G> trial = truncated_cg(model, radius, monitor);
    TangentModel<G> next(data, orthonormalize_blocks(Lifted<G>(model.point() + trial.step)));
    const double agreement = (model.cost() - next.cost()) / trial.gain;
    if (agreement > 0.1) model = std::move(next);
    if (!(trial.gain > tolerance)) break;
    if (agreement < 0.25) radius /= 4;
    if (agreement > 0.75 && trial.on_boundary) radius *= 2;
  }
  y = model.point();
}

template void minimize_lifted(DataMatrix<Se2>&, double, Monitor&, Lifted<Se2>&);
template void minimize_lifted(DataMatrix<Se3>&, double, Monitor&, Lifted<Se3>&);

}  // namespace surefoot
