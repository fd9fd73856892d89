#pragma once

#include "factors/normal_equations.hpp"

namespace surefoot {

/// g2o's residual with its translation rotated into the frame of `from`, where it is cheapest to form. The
/// edge's information is rotated to match.
inline Vec3 edge_residual(const Edge<Se2>& edge, const Poses<Se2>& poses) {
  const Rigid2& a = poses[edge.from];
  const Rigid2& b = poses[edge.to];
  if (edge.model != nullptr) return edge.model->residual(a.to(b), nullptr);
  const double dx = b.x - a.x;
  const double dy = b.y - a.y;
  return {a.cos * dx + a.sin * dy - edge.measured.x, a.cos * dy - a.sin * dx - edge.measured.y,
          wrap_angle(b.theta - a.theta - edge.measured.theta)};
}

template <>
inline Linearized<Se2>::Linearized(const Edge<Se2>& edge, const Poses<Se2>& poses)
    : residual(edge_residual(edge, poses)), adjoint(Se2::adjoint_between(poses[edge.from], poses[edge.to])) {
  const Rigid2& a = poses[edge.from];
  jacobian << a.cos, a.sin, 0, -a.sin, a.cos, 0, 0, 0, 1;
  if (edge.model == nullptr) return;
  const Rigid2& b = poses[edge.to];
  edge.model->residual(a.to(b), &jacobian);
  jacobian.leftCols<2>() *= Se2::rotation(b).transpose();
}

/// The Hessian of a residual in world coordinates with weight `w`, whose `to` lies at (dx, dy) from `from`.
/// Written out, it takes a third of the arithmetic of NormalEquations::add_hessian().
inline void add_planar_hessian(int index, Link link, double dx, double dy, const Symmetric3& w,
                               BlockCholesky<3>& matrix) {
  const double tx = w.xt - dy * w.xx + dx * w.xy;
  const double ty = w.yt - dy * w.xy + dx * w.yy;
  const double tt = w.tt - dy * w.xt + dx * w.yt;
  matrix.add_diagonal(link.to, to_block(w));
  if (link.from == world_node) return;
  matrix.add_diagonal(link.from, to_block(Symmetric3{w.xx, w.xy, tx, w.yy, ty, tt - dy * tx + dx * ty}));
  matrix.add_link(index, link, {{{-w.xx, -w.xy, -w.xt}, {-w.xy, -w.yy, -w.yt}, {-tx, -ty, -tt}}});
}

/// The gradient of such a residual, given as `at_to`, its weight times its value.
inline void add_planar_gradient(Link link, double dx, double dy, const Vec3& at_to,
                                NormalEquations<Se2>& equations) {
  double* to = equations.minus_gradient(link.to).data();
  double* from = equations.minus_gradient(link.from).data();
  for (int k = 0; k < 3; ++k) to[k] -= at_to[k];
  from[0] += at_to[0];
  from[1] += at_to[1];
  from[2] += at_to[2] - dy * at_to[0] + dx * at_to[1];
}

/// Adds an edge's gradient, and its Gauss-Newton Hessian if asked. `index` is its link, unless it is a prior.
template <bool WithHessian>
void add_edge(int index, const Edge<Se2>& edge, const Poses<Se2>& poses, NormalEquations<Se2>& equations) {
  if (edge.model != nullptr) return add_linearized<WithHessian>(index, edge, poses, equations);
  const Link link{edge.from, edge.to};
  const Rigid2 a = poses[edge.from];
  const double dx = poses[edge.to].x - a.x;
  const double dy = poses[edge.to].y - a.y;
  const Vec3 r = edge_residual(edge, poses);
  const Symmetric3& w = edge.information;
  const double gx = w.xx * r[0] + w.xy * r[1] + w.xt * r[2];
  const double gy = w.xy * r[0] + w.yy * r[1] + w.yt * r[2];
  const double gt = w.xt * r[0] + w.yt * r[1] + w.tt * r[2];
  add_planar_gradient(link, dx, dy, {a.cos * gx - a.sin * gy, a.sin * gx + a.cos * gy, gt}, equations);
  if constexpr (WithHessian)
    add_planar_hessian(index, link, dx, dy, w.rotated(a.cos, a.sin), equations.matrix);
}

/// The edge's share of the chi2 that results report, which is g2o's.
inline double reported_cost(const Edge<Se2>& edge, const Poses<Se2>& poses) {
  return edge.information.quadratic(edge_residual(edge, poses));
}

}  // namespace surefoot
