// The reweighting loop for one frame. It has no include guard, and needs the same helpers as split-inl.hpp.

/// Adds weight J' J for the entries of J that `Mask` has a bit for; the others are zero.
template <unsigned Mask>
SUREFOOT_HOST_DEVICE void add_outer(const Real (&row)[6], Real weight, Real* hessian) {
  SUREFOOT_UNROLL
  for (int a = 0; a < 6; ++a) {
    if ((Mask >> a & 1U) == 0) continue;
    const Real weighted = weight * row[a];
    SUREFOOT_UNROLL
    for (int b = a; b < 6; ++b) {
      if ((Mask >> b & 1U) != 0) hessian[stereo::packed_index(a, b, 6)] += weighted * row[b];
    }
  }
}

/// C is a diagonal D plus 2 c c', where c is the derivative by d. So C^-1 = D^-1 - h k k', with k = D^-1 c.
struct ReweighPass {
  static constexpr int sums = stereo::fit_sums;

  SUREFOOT_HOST_DEVICE void operator()(int column, Real* totals) const {
    Real match[stereo::point_rows];
    SUREFOOT_UNROLL
    for (int row = 0; row < stereo::point_rows; ++row)
      match[row] = fetch(arrays.points + (row * arrays.pitch + column));
    const float* r = state->rotation;
    const float* t = state->translation;
    Real q[3];
    SUREFOOT_UNROLL
    for (int k = 0; k < 3; ++k)
      q[k] = r[3 * k + 2] + r[3 * k] * match[0] + r[3 * k + 1] * match[1] + t[k] * match[2];
    const Real s = 1.0F / larger(q[2], stereo::min_depth_ratio);
    const Real predicted[] = {s * q[0], s * q[1], s * match[2]};
    const Real e[] = {predicted[0] - match[3], predicted[1] - match[4], predicted[2] - match[5]};
    const Real c[] = {slack * s * (t[0] - predicted[0] * t[2]), slack * s * (t[1] - predicted[1] * t[2]),
                      s * (1.0F - predicted[2] * t[2])};
    const Real across = 2.0F / (1.0F + s * s);
    const Real k[] = {across * c[0], across * c[1], 0.5F * c[2]};
    const Real h = 1.0F / (0.5F + k[0] * c[0] + k[1] * c[1] + k[2] * c[2]);
    const Real along = h * (k[0] * e[0] + k[1] * e[1] + k[2] * e[2]);
    const Real weighted_error[] = {across * e[0] - along * k[0], across * e[1] - along * k[1],
                                   0.5F * e[2] - along * k[2]};
    const Real squared =
        larger(weighted_error[0] * e[0] + weighted_error[1] * e[1] + weighted_error[2] * e[2],
               where_above(stereo::min_depth_ratio, q[2], 1.0F));
    put(squared, arrays.residuals + column);
    const Real tukey_root = larger(1.0F - squared * inverse_squared_scale, 0.0F);
    const Real weight = fetch(arrays.weights + column) * tukey_root * tukey_root;
    totals[27] += weight;
    totals[28] += weight * squared;

    const Real x = predicted[0] + slack * (0.5F * weighted_error[0] - e[0]);
    const Real y = predicted[1] + slack * (0.5F * weighted_error[1] - e[1]);
    const Real d = predicted[2] + slack * (2.0F * weighted_error[2] - e[2]);
    const Real minus_d = 0.0F - d;
    const Real minus_y = 0.0F - y;
    const Real of_x[] = {d, 0.0F, minus_d * x, minus_y * x, 1.0F + x * x, minus_y};
    const Real of_y[] = {0.0F, d, minus_d * y, minus_y * y - 1.0F, x * y, x};
    const Real of_d[] = {0.0F, 0.0F, minus_d * d, minus_d * y, d * x, 0.0F};
    Real of_k[6];
    Real gradient[6];
    combine(of_x, of_y, of_d, k, of_k);
    combine(of_x, of_y, of_d, weighted_error, gradient);
    SUREFOOT_UNROLL
    for (int a = 0; a < 6; ++a) totals[21 + a] += weight * gradient[a];
    add_outer<0b111101>(of_x, weight * across, totals);
    add_outer<0b111110>(of_y, weight * across, totals);
    add_outer<0b011100>(of_d, 0.5F * weight, totals);
    add_outer<0b111111>(of_k, 0.0F - weight * h, totals);
  }

  /// J' v, without J's zeros.
  SUREFOOT_HOST_DEVICE static void combine(const Real (&of_x)[6], const Real (&of_y)[6],
                                           const Real (&of_d)[6], const Real (&v)[3], Real (&result)[6]) {
    result[0] = of_x[0] * v[0];
    result[1] = of_y[1] * v[1];
    SUREFOOT_UNROLL
    for (int a = 2; a < 5; ++a) result[a] = of_x[a] * v[0] + of_y[a] * v[1] + of_d[a] * v[2];
    result[5] = of_x[5] * v[0] + of_y[5] * v[1];
  }

  stereo::FitArrays arrays;
  const stereo::FitState* state;
  float inverse_squared_scale;
  float slack;  ///< The last scale over this one.
};

template <class Team>
SUREFOOT_HOST_DEVICE void fit_frame(const Team& team, const stereo::FitArrays& arrays,
                                    const stereo::Motion& start, const stereo::Schedule& schedule,
                                    stereo::FitState& state) {
  if (team.rank() == 0) state.start(start, schedule);
  team.sync();
  while (!state.done) {
    team.sweep(
        ReweighPass{arrays, &state, 1 / (state.scale * state.scale), schedule.last_scale / state.scale},
        arrays.pitch, state.totals);
    if (team.rank() == 0) state.advance(schedule);
    team.sync();
  }
}
