// Equations 13 and 14 of PhotogeoSeq+, with the search and the normalisation of its section VI.

#include "cpu/reference/patches.hpp"

#include <Eigen/Dense>
#include <complex>
#include <numbers>

namespace surefoot::reference {
namespace {

using Eigen::Matrix2d;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;
using Eigen::Vector2d;
using patch::State;

/// Indexed by row and column.
using Pyramid = std::vector<MatrixXd>;

double pixel_at(const MatrixXd& image, Eigen::Index x, Eigen::Index y) {
  return image(std::clamp<Eigen::Index>(y, 0, image.rows() - 1),
               std::clamp<Eigen::Index>(x, 0, image.cols() - 1));
}

Pyramid pyramid_of(const GreyView& view, int levels) {
  Pyramid pyramid{MatrixXd::NullaryExpr(view.height, view.width,
                                        [&](Eigen::Index y, Eigen::Index x) { return view.row(y)[x]; })};
  while (std::ssize(pyramid) < levels) {
    const MatrixXd fine = pyramid.back();
    const auto mean = [&](Eigen::Index y, Eigen::Index x) {
      return std::round((pixel_at(fine, 2 * x, 2 * y) + pixel_at(fine, 2 * x + 1, 2 * y) +
                         pixel_at(fine, 2 * x, 2 * y + 1) + pixel_at(fine, 2 * x + 1, 2 * y + 1)) /
                        4);
    };
    pyramid.emplace_back(MatrixXd::NullaryExpr(std::max<Eigen::Index>(fine.rows() / 2, 1),
                                               std::max<Eigen::Index>(fine.cols() / 2, 1), mean));
  }
  return pyramid;
}

Vector2d scaled_place(const Vector2d& place, int levels_down) {
  return (place.array() + 0.5) * std::exp2(-levels_down) - 0.5;
}

bool is_inside(const MatrixXd& image, const Vector2d& place, const Vector2d& margin) {
  const Vector2d last(image.cols() - 1, image.rows() - 1);
  return (place.array() >= margin.array()).all() && (place.array() <= (last - margin).array()).all();
}

/// The image at centre + warp (p + shift), with its mean removed.
MatrixXd window_at(const MatrixXd& image, const Vector2d& centre, const Matrix2d& warp = Matrix2d::Identity(),
                   const Vector2d& shift = Vector2d::Zero()) {
  const MatrixXd window =
      MatrixXd::NullaryExpr(patch::side, patch::side, [&](Eigen::Index i, Eigen::Index j) {
        const Vector2d place = centre + warp * (Vector2d(j - patch::half, i - patch::half) + shift);
        const Eigen::Index x = std::floor(place.x());
        const Eigen::Index y = std::floor(place.y());
        const auto along = [&](Eigen::Index row) {
          return std::lerp(pixel_at(image, x, row), pixel_at(image, x + 1, row), place.x() - x);
        };
        return std::lerp(along(y), along(y + 1), place.y() - y);
      });
  return window.array() - window.mean();
}

double inner(const MatrixXd& a, const MatrixXd& b) { return a.cwiseProduct(b).sum(); }
double energy(const MatrixXd& window) { return window.squaredNorm() + patch::blank_energy; }

/// Element (y, x) is the evidence for a shift of (x, y), modulo the side.
MatrixXd phase_correlation(const MatrixXd& t, const MatrixXd& s) {
  constexpr double turn = 2 * std::numbers::pi / patch::side;
  const MatrixXcd fourier =
      MatrixXcd::NullaryExpr(patch::side, patch::side,
                             [](Eigen::Index i, Eigen::Index j) { return std::polar(1.0, -turn * i * j); });
  const auto spectrum = [&](const MatrixXd& window) -> MatrixXcd {
    const MatrixXcd tapered = MatrixXcd::NullaryExpr(patch::side, patch::side, [&](auto i, auto j) {
      return window(i, j) *
             std::pow(std::cos(turn * (i - patch::half) / 2) * std::cos(turn * (j - patch::half) / 2), 2);
    });
    return MatrixXcd(fourier.lazyProduct(tapered)).lazyProduct(fourier);
  };
  MatrixXcd cross = spectrum(s).cwiseProduct(spectrum(t).conjugate());
  cross.array() /= cross.array().abs() + patch::power_epsilon;
  const MatrixXcd inverse = fourier.conjugate();
  return MatrixXcd(inverse.lazyProduct(cross)).lazyProduct(inverse).real();
}

Vector2d search_coarsely(const MatrixXd& t, const MatrixXd& source, const Vector2d& guess,
                         const patch::Plan& plan) {
  const Vector2d centre =
      (guess.array() + 0.5).floor().min(Eigen::Array2d(source.cols() - 1, source.rows() - 1));
  const bool by_phase = plan.search == patch::Search::phase;
  const MatrixXd peaks = by_phase ? phase_correlation(t, window_at(source, centre)) : MatrixXd();
  Vector2d found = centre;
  double best = -HUGE_VAL;
  for (int dy = -plan.radius_y; dy <= plan.radius_y; ++dy) {
    for (int dx = -plan.radius_x; dx <= plan.radius_x; ++dx) {
      const Vector2d place = centre + Vector2d(dx, dy);
      if (!is_inside(source, place, {0, 0})) continue;
      if (by_phase && std::max(std::abs(dx), std::abs(dy)) > patch::half) continue;
      const MatrixXd s = by_phase ? MatrixXd() : window_at(source, place);
      const double score = by_phase
                               ? peaks((dy + patch::side) % patch::side, (dx + patch::side) % patch::side)
                               : inner(t, s) / std::sqrt(energy(s));
      if (score <= best) continue;
      best = score;
      found = place;
    }
  }
  return found;
}

struct Tracked {
  Vector2d position;
  double quality = 0;
};

State align_level(const MatrixXd& reference, const MatrixXd& source, const Vector2d& centre,
                  const Matrix2d& warp, double tolerance, int max_iterations, Tracked& tracked) {
  const MatrixXd t = window_at(reference, centre, warp);
  // The gradients, without the part that a change of gain would explain.
  std::array<MatrixXd, 2> g;
  for (int axis = 0; axis < 2; ++axis) {
    const Vector2d step = Vector2d::Unit(axis);
    g[axis] = (window_at(reference, centre, warp, step) - window_at(reference, centre, warp, -step)) / 2;
    g[axis] -= inner(g[axis], t) / energy(t) * t;
  }
  Matrix2d hessian;
  hessian << inner(g[0], g[0]), inner(g[0], g[1]), inner(g[0], g[1]), inner(g[1], g[1]);
  const double weakest = hessian.trace() / 2 - std::hypot((hessian(0, 0) - hessian(1, 1)) / 2, hessian(0, 1));
  if (weakest <= patch::min_texture * patch::pixels) return State::flat;

  Vector2d last = Vector2d::Zero();
  for (int iteration = 0; iteration < max_iterations; ++iteration) {
    if (!is_inside(source, tracked.position, {-1, -1})) return State::outside;
    const MatrixXd s = window_at(source, tracked.position);
    tracked.quality = inner(t, s) / std::sqrt(energy(t) * energy(s));
    const double gain = std::sqrt(energy(s) / energy(t));
    const Vector2d step = -hessian.inverse() * Vector2d(inner(g[0], s), inner(g[1], s)) / gain;
    tracked.position += (step.dot(last) < 0 ? 0.6 : 1) * std::min(1.0, patch::max_step / step.norm()) * step;
    last = step;
    if (step.norm() < tolerance) return State::ok;
  }
  return State::not_converged;
}

patch::Outcome refine_one(const Pyramid& reference, const Pyramid& source, const patch::Task& task,
                          const patch::Plan& plan) {
  const Vector2d centre(task.x, task.y);
  const Matrix2d warp = Eigen::Matrix2f(task.warp).transpose().cast<double>();
  Tracked tracked{{task.u, task.v}};
  if (!is_inside(reference[0], centre, patch::half * warp.cwiseAbs().rowwise().sum()) ||
      !is_inside(source[0], tracked.position, {0, 0})) {
    return {task.u, task.v, 0, State::outside};
  }
  State state = State::ok;
  for (int level = plan.levels - 1; level >= 0 && state != State::outside; --level) {
    const Vector2d here = scaled_place(centre, level);
    tracked.position = scaled_place(tracked.position, level);
    if (level == plan.levels - 1 && plan.search != patch::Search::none)
      tracked.position =
          search_coarsely(window_at(reference[level], here, warp), source[level], tracked.position, plan);
    state = align_level(reference[level], source[level], here, warp,
                        level == 0 ? patch::fine_tolerance : patch::coarse_tolerance, plan.max_iterations,
                        tracked);
    tracked.position = scaled_place(tracked.position, -level);
  }
  if (state != State::flat && !is_inside(source[0], tracked.position, {patch::half, patch::half}))
    state = State::outside;
  if (state == State::flat || state == State::outside) return {task.u, task.v, 0, state};
  const Eigen::Vector2f found = tracked.position.cast<float>();
  return {found.x(), found.y(), static_cast<float>(tracked.quality), state};
}

}  // namespace

std::vector<patch::Outcome> refine_patches(const PatchBatch& batch, Monitor& monitor) {
  std::vector<Pyramid> pyramids;
  pyramids.reserve(batch.images.size());
  for (const GreyView& image : batch.images) pyramids.push_back(pyramid_of(image, batch.plan.levels));
  std::vector<patch::Outcome> outcomes;
  outcomes.reserve(batch.tasks.size());
  for (const patch::Task& task : batch.tasks) {
    monitor.poll();
    outcomes.push_back(refine_one(pyramids[task.reference], pyramids[task.source], task, batch.plan));
  }
  return outcomes;
}

}  // namespace surefoot::reference
