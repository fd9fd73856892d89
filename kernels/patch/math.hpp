#pragma once

#include <cmath>

#include "core/host_device.hpp"
#include "kernels/patch/layout.hpp"

// The maths of one patch that the CUDA kernels and the CPU backend share. Each backend computes the sums over
// pixels itself.

namespace surefoot::patch {

struct Extent {
  int width, height;
};

SUREFOOT_HOST_DEVICE Extent halved(Extent size) {
  return {size.width > 1 ? size.width / 2 : 1, size.height > 1 ? size.height / 2 : 1};
}

SUREFOOT_HOST_DEVICE float on_level(float place, int level) {
  return (place + 0.5F) / static_cast<float>(1 << level) - 0.5F;
}

SUREFOOT_HOST_DEVICE float from_level(float place, int level) {
  return (place + 0.5F) * static_cast<float>(1 << level) - 0.5F;
}

SUREFOOT_HOST_DEVICE bool lies_inside(float x, float y, float margin_x, float margin_y, Extent size) {
  return x >= margin_x && y >= margin_y && x + margin_x <= static_cast<float>(size.width - 1) &&
         y + margin_y <= static_cast<float>(size.height - 1);
}

/// Whether the template lies in the reference, and the guess in the source.
SUREFOOT_HOST_DEVICE bool can_start(const Task& task, Extent reference, Extent source) {
  return lies_inside(task.x, task.y, half * (fabsf(task.warp[0]) + fabsf(task.warp[1])),
                     half * (fabsf(task.warp[2]) + fabsf(task.warp[3])), reference) &&
         lies_inside(task.u, task.v, 0, 0, source);
}

/// The whole pixels that a search tries along one axis.
struct Span {
  SUREFOOT_HOST_DEVICE Span(float guess, int level, int radius, int size) {
    centre = static_cast<int>(fminf(floorf(on_level(guess, level) + 0.5F), static_cast<float>(size - 1)));
    first = centre > radius ? centre - radius : 0;
    count = (centre + radius < size ? centre + radius + 1 : size) - first;
  }

  int centre, first, count;
};

/// Of the template t and its gradient (x, y). Any constant may have been taken from t.
struct TemplateSums {
  float t, x, y, tt, tx, ty, xx, xy, yy;
};

/// Of the source s, likewise.
struct SourceSums {
  float s, ss, ts, xs, ys;
};

/// The normal equations of one level, with gain and bias eliminated.
class Aligner {
 public:
  SUREFOOT_HOST_DEVICE explicit Aligner(const TemplateSums& m)
      : t_(m.t / pixels), x_(m.x / pixels), y_(m.y / pixels), tt_(m.tt - m.t * t_ + blank_energy) {
    tx_ = (m.tx - m.t * x_) / tt_;
    ty_ = (m.ty - m.t * y_) / tt_;
    xx_ = m.xx - m.x * x_ - tx_ * tx_ * tt_;
    xy_ = m.xy - m.x * y_ - tx_ * ty_ * tt_;
    yy_ = m.yy - m.y * y_ - ty_ * ty_ * tt_;
  }

  [[nodiscard]] SUREFOOT_HOST_DEVICE bool flat() const {
    constexpr float min_eigenvalue = min_texture * pixels;
    return xx_ <= min_eigenvalue || (xx_ - min_eigenvalue) * (yy_ - min_eigenvalue) <= xy_ * xy_;
  }

  /// Returns the correlation. The gain is the ratio of the contrasts, which stays positive and bounded far
  /// from the match.
  SUREFOOT_HOST_DEVICE float solve(const SourceSums& m, float& du, float& dv) const {
    const float ts = m.ts - t_ * m.s;
    const float gain = sqrtf(fmaxf(m.ss - m.s * m.s / pixels + blank_energy, blank_energy) / tt_);
    const float bx = m.xs - x_ * m.s - tx_ * ts;
    const float by = m.ys - y_ * m.s - ty_ * ts;
    const float factor = 1 / (gain * (xx_ * yy_ - xy_ * xy_));
    du = factor * (xy_ * by - yy_ * bx);
    dv = factor * (xy_ * bx - xx_ * by);
    return ts / (gain * tt_);
  }

 private:
  float t_, x_, y_, tt_;
  float tx_ = 0, ty_ = 0, xx_ = 0, xy_ = 0, yy_ = 0;
};

/// Moves `at` on one level. A Window has cut(level), compare(u, v) and source_size(level).
template <class Window>
SUREFOOT_HOST_DEVICE State align_on_level(Window& window, int level, int max_iterations, Outcome& at) {
  const Aligner aligner(window.cut(level));
  if (aligner.flat()) return State::flat;
  const float tolerance = level == 0 ? fine_tolerance : coarse_tolerance;
  float u = on_level(at.u, level);
  float v = on_level(at.v, level);
  float last_du = 0;
  float last_dv = 0;
  State state = State::not_converged;
  for (int iteration = 0; iteration < max_iterations && state != State::ok; ++iteration) {
    if (!lies_inside(u, v, -1, -1, window.source_size(level))) return State::outside;
    float du = 0;
    float dv = 0;
    at.quality = aligner.solve(window.compare(u, v), du, dv);
    const float length = sqrtf(du * du + dv * dv);
    // Central differences understate the slope of sharp texture, so steps can overshoot. Damp a step that
    // reverses the last one.
    const float share = (du * last_du + dv * last_dv < 0 ? 0.6F : 1) * max_step / fmaxf(length, max_step);
    last_du = du;
    last_dv = dv;
    u += share * du;
    v += share * dv;
    if (length < tolerance) state = State::ok;
  }
  at.u = from_level(u, level);
  at.v = from_level(v, level);
  return state;
}

/// From (u, v), where the search ended.
template <class Window>
SUREFOOT_HOST_DEVICE Outcome align_patch(Window& window, const Task& task, const Plan& plan, float u,
                                         float v) {
  Outcome at{u, v, 0, State::ok};
  for (int level = plan.levels - 1; level >= 0 && at.state != State::outside; --level)
    at.state = align_on_level(window, level, plan.max_iterations, at);
  if (at.state != State::flat && !lies_inside(at.u, at.v, half, half, window.source_size(0)))
    at.state = State::outside;
  if (at.state == State::outside || at.state == State::flat) return {task.u, task.v, 0, at.state};
  return at;
}

struct Complex {
  float re, im;
};

/// `roots` are exp(-2 pi i k / side). This is a Hann window that does not vanish on the patch's edge.
SUREFOOT_HOST_DEVICE float taper(const Complex* roots, int index) {
  const auto along = [roots](int k) { return 0.5F + 0.5F * roots[(k + half + 1) % side].re; };
  return along(index / side) * along(index % side);
}

/// One element of the Fourier transform of each row, transposed. Applied twice, it is the 2D transform.
SUREFOOT_HOST_DEVICE Complex transform_rows(const Complex* values, const Complex* roots, int index) {
  const Complex* row = values + index % side * side;
  const int frequency = index / side;
  Complex sum{0, 0};
  for (int k = 0, turn = 0; k < side; ++k) {
    sum.re += row[k].re * roots[turn].re - row[k].im * roots[turn].im;
    sum.im += row[k].re * roots[turn].im + row[k].im * roots[turn].re;
    turn += frequency;
    turn -= turn >= side ? side : 0;
  }
  return sum;
}

/// t conj(s), at unit size. Its forward transform peaks at the source's shift.
SUREFOOT_HOST_DEVICE Complex whitened(Complex t, Complex s) {
  const Complex product{t.re * s.re + t.im * s.im, t.im * s.re - t.re * s.im};
  const float factor = 1 / (sqrtf(product.re * product.re + product.im * product.im) + power_epsilon);
  return {factor * product.re, factor * product.im};
}

/// Where a shift of up to `half` lies in that transform.
SUREFOOT_HOST_DEVICE int shift_index(int dx, int dy) {
  return (dy + side) % side * side + (dx + side) % side;
}

SUREFOOT_HOST_DEVICE int search_radius(const Plan& plan, int radius) {
  return plan.search == Search::phase && radius > half ? half : radius;
}

}  // namespace surefoot::patch
