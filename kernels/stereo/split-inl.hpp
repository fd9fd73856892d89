// RD-CR for one frame. It has no guard: each backend includes it inside a namespace of its own, so that it is
// compiled for that backend's Real, which is one match's number or a vector of them.
//
// The backend supplies fetch(), put(), larger(), smaller() and where_above(). Its Team also has
// sweep(pass, pitch, totals), which calls pass(column, sums) for every column and adds up the Pass::sums
// sums.

/// One column of an 8 x N matrix.
struct Column {
  /// Turns the four views into their mean and their differences, and back. It is orthogonal. The differences
  /// are small, so a Gram matrix in this basis keeps in float what would otherwise cancel.
  [[nodiscard]] SUREFOOT_HOST_DEVICE Column mixed() const {
    Column result;
    SUREFOOT_UNROLL
    for (int axis = 0; axis < 2; ++axis) {
      const Real* view = value + axis;
      const Real sums[] = {view[0] + view[2], view[4] + view[6]};
      const Real gaps[] = {view[0] - view[2], view[4] - view[6]};
      result.value[axis] = 0.5F * (sums[0] + sums[1]);
      result.value[axis + 2] = 0.5F * (gaps[0] + gaps[1]);
      result.value[axis + 4] = 0.5F * (sums[0] - sums[1]);
      result.value[axis + 6] = 0.5F * (gaps[0] - gaps[1]);
    }
    return result;
  }

  Real value[stereo::view_rows];
};

SUREFOOT_HOST_DEVICE Real soft_threshold(Real value, Real mu) {
  return value - larger(smaller(value, mu), 0.0F - mu);
}

/// What the passes share. The matrix that is projected next is kept mixed.
struct SplitPass {
  static constexpr int tile = stereo::pitch_of(1);

  /// The work lies in tiles of 32 columns, so that one address reaches all rows.
  [[nodiscard]] SUREFOOT_HOST_DEVICE float* cell(int row, int column) const {
    return arrays.work + ((column & -tile) * stereo::split_work_rows + (column & (tile - 1))) + row * tile;
  }
  [[nodiscard]] SUREFOOT_HOST_DEVICE Real w(int row, int column) const {
    return fetch(cell(stereo::w_rows + row, column));
  }

  [[nodiscard]] SUREFOOT_HOST_DEVICE Column to_project(int column) const {
    Column next;
    SUREFOOT_UNROLL
    for (int row = 0; row < stereo::view_rows; ++row)
      next.value[row] = fetch(cell(stereo::next_low_rows + row, column));
    return next;
  }

  [[nodiscard]] SUREFOOT_HOST_DEVICE Column projected(int column) const {
    const Column next = to_project(column);
    Column result;
    SUREFOOT_UNROLL
    for (int row = 0; row < stereo::view_rows; ++row) {
      result.value[row] = eigen->map[row][0] * next.value[0];
      SUREFOOT_UNROLL
      for (int k = 1; k < stereo::view_rows; ++k) result.value[row] += eigen->map[row][k] * next.value[k];
    }
    return result.mixed();
  }

  SUREFOOT_HOST_DEVICE void project_next(const Column& plain, int column) const {
    const Column next = plain.mixed();
    SUREFOOT_UNROLL
    for (int row = 0; row < stereo::view_rows; ++row)
      put(next.value[row], cell(stereo::next_low_rows + row, column));
  }

  const stereo::SplitArrays& arrays;
  const stereo::Eigensystem* eigen;
};

/// A pass of its own, because its sums leave no registers for anything else.
struct GramPass : SplitPass {
  static constexpr int sums = stereo::gram_sums;

  SUREFOOT_HOST_DEVICE void operator()(int column, Real* totals) const {
    const Column next = to_project(column);
    SUREFOOT_UNROLL
    for (int row = 0; row < stereo::view_rows; ++row) {
      SUREFOOT_UNROLL
      for (int k = row; k < stereo::view_rows; ++k) *totals++ += next.value[row] * next.value[k];
    }
  }
};

/// Sets L = share W and S = 0. APG's first gradient step reaches W / 2 in both.
struct StartPass : SplitPass {
  static constexpr int sums = 0;

  SUREFOOT_HOST_DEVICE void operator()(int column, Real* /*totals*/) const {
    Column next;
    SUREFOOT_UNROLL
    for (int row = 0; row < stereo::view_rows; ++row) {
      put(fetch(arrays.w + (row * arrays.pitch + column)), cell(stereo::w_rows + row, column));
      next.value[row] = 0.5F * w(row, column);
      put(share * w(row, column), cell(stereo::low_rank_rows + row, column));
      put(0.0F, cell(stereo::sparse_rows + row, column));
      put(next.value[row], cell(stereo::next_sparse_rows + row, column));
    }
    project_next(next, column);
  }

  float share;
};

/// Ends one iteration of APG with its two proximal maps, and begins the next with Nesterov's step.
struct ApgPass : SplitPass {
  static constexpr int sums = 0;

  SUREFOOT_HOST_DEVICE void operator()(int column, Real* /*totals*/) const {
    Column next = projected(column);
    SUREFOOT_UNROLL
    for (int row = 0; row < stereo::view_rows; ++row) {
      float* const low_cell = cell(stereo::low_rank_rows + row, column);
      float* const sparse_cell = cell(stereo::sparse_rows + row, column);
      float* const next_cell = cell(stereo::next_sparse_rows + row, column);
      const Real low = next.value[row];
      const Real sparse = soft_threshold(fetch(next_cell), shrink);
      const Real low_ahead = low + momentum * (low - fetch(low_cell));
      const Real sparse_ahead = sparse + momentum * (sparse - fetch(sparse_cell));
      const Real step = 0.5F * (low_ahead + sparse_ahead - w(row, column));
      put(low, low_cell);
      put(sparse, sparse_cell);
      put(sparse_ahead - step, next_cell);
      next.value[row] = last ? w(row, column) - sparse : low_ahead - step;
    }
    project_next(next, column);
  }

  float shrink;
  float momentum;
  bool last;  ///< Algorithm 1 comes next.
};

/// Lines 6 to 13 of Algorithm 1. With alpha_L = 1, the matrix to project is W - S.
struct DescentPass : SplitPass {
  static constexpr int sums = 1;

  SUREFOOT_HOST_DEVICE void operator()(int column, Real* totals) const {
    Column next = projected(column);
    SUREFOOT_UNROLL
    for (int row = 0; row < stereo::view_rows; ++row) {
      float* const low_cell = cell(stereo::low_rank_rows + row, column);
      float* const sparse_cell = cell(stereo::sparse_rows + row, column);
      const Real gradient = fetch(low_cell) - w(row, column) + fetch(sparse_cell);
      const Real sparse = soft_threshold(fetch(sparse_cell) - stereo::sparse_step * gradient, mu);
      totals[0] += gradient * gradient;
      put(gain * next.value[row], low_cell);
      put(sparse, sparse_cell);
      next.value[row] = w(row, column) - sparse;
    }
    project_next(next, column);
  }

  float mu;
  float gain;  ///< 2 straight after StartPass, which left half of W.
};

struct NormPass : SplitPass {
  static constexpr int sums = 1;

  SUREFOOT_HOST_DEVICE void operator()(int column, Real* totals) const {
    Real norm = 0.0F;
    SUREFOOT_UNROLL
    for (int row = 0; row < stereo::view_rows; ++row) {
      const Real entry = fetch(cell(stereo::sparse_rows + row, column));
      norm += larger(entry, 0.0F - entry);
    }
    put(norm, cell(stereo::norm_row, column));
    totals[0] += norm;
    for (int row = 0; row < arrays.output_rows; ++row)
      put(fetch(cell(row, column)), arrays.output + (row * arrays.pitch + column));
  }
};

/// |q x v|^2 = q' (|v|^2 I - v v') q. Weights 0 to 5 are that matrix's upper triangle, summed over the two
/// next views v. Weights 6 to 8 are its first row for the right view alone, whose residual includes the
/// baseline.
struct MomentPass : SplitPass {
  static constexpr int sums = stereo::moment_sums;

  SUREFOOT_HOST_DEVICE static Real entry(int index, Real x, Real y) {
    if (index == 0) return y * y + 1.0F;
    if (index == 1) return 0.0F - x * y;
    if (index == 2) return 0.0F - x;
    if (index == 3) return x * x + 1.0F;
    return index == 4 ? 0.0F - y : x * x + y * y;
  }

  SUREFOOT_HOST_DEVICE void operator()(int column, Real* totals) const {
    Real weight = entry(index % 6, w(6, column), w(7, column));
    if (index < 6) weight += entry(index, w(4, column), w(5, column));
    const Real disparity = w(0, column) - w(2, column);
    weight = where_above(disparity, min_disparity, weight);
    weight = weight - where_above(fetch(cell(stereo::norm_row, column)), threshold, weight);
    const Real depth = 1.0F / larger(disparity, min_disparity);
    const Real point[] = {w(0, column) * depth, w(1, column) * depth, depth, 1.0F};
    SUREFOOT_UNROLL
    for (int a = 0; a < 4; ++a) {
      SUREFOOT_UNROLL
      for (int b = a; b < 4; ++b) *totals++ += weight * point[a] * point[b];
    }
  }

  int index;
  float threshold;
  float min_disparity;
};

/// Equation 15's factor.
SUREFOOT_HOST_DEVICE float per_entry(const stereo::SplitArrays& arrays) {
  return stereo::continuation_share / sqrtf(static_cast<float>(arrays.count) * stereo::view_rows);
}

template <class Team>
SUREFOOT_HOST_DEVICE void skinny_svd(const Team& team, const SplitPass& pass, stereo::SplitState& state) {
  team.sweep(GramPass{pass}, pass.arrays.pitch, state.totals);
  state.eigen.solve(team, state.totals);
}

template <class Team>
SUREFOOT_HOST_DEVICE void run_apg(const Team& team, const SplitPass& pass, int iterations,
                                  stereo::SplitState& state) {
  stereo::Eigensystem& eigen = state.eigen;
  float largest = 0;
  for (int k = 0; k < stereo::view_rows; ++k) largest = fmaxf(largest, eigen.value(k));
  float mu = stereo::apg_first_share * 2 * sqrtf(largest);
  float t = 1;
  for (int iteration = 1; iteration <= iterations; ++iteration) {
    for (int k = team.rank(); k < stereo::view_rows; k += team.size())
      eigen.gain[k] = fmaxf(1 - mu / 2 / fmaxf(sqrtf(eigen.value(k)), stereo::min_mu / 4), 0);
    eigen.compose(team);
    const float lambda = 1 / sqrtf(static_cast<float>(pass.arrays.count));
    const float next_t = (1 + sqrtf(1 + 4 * t * t)) / 2;
    team.sweep(ApgPass{pass, lambda * mu / 2, (t - 1) / next_t, iteration == iterations}, pass.arrays.pitch,
               state.totals);
    skinny_svd(team, pass, state);
    t = next_t;
    mu = fmaxf(stereo::apg_continuation * mu, stereo::min_mu);
  }
}

template <class Team>
SUREFOOT_HOST_DEVICE void split_frame(const Team& team, const stereo::SplitArrays& arrays,
                                      const stereo::SplitPlan& plan, stereo::SplitState& state,
                                      stereo::SplitSums& result) {
  stereo::Eigensystem& eigen = state.eigen;
  const SplitPass pass{arrays, &eigen};
  const bool accelerated = plan.apg_iterations > 0;
  team.sweep(StartPass{pass, accelerated ? 0.0F : 1.0F}, arrays.pitch, state.totals);
  skinny_svd(team, pass, state);
  float beyond_rank = 0;
  for (int k = 0; k < stereo::view_rows; ++k)
    beyond_rank += eigen.place(k) < plan.rank ? 0 : 4 * eigen.value(k);
  if (team.rank() == 0) state.first_mu = per_entry(arrays) * sqrtf(beyond_rank);
  if (accelerated) run_apg(team, pass, plan.apg_iterations, state);
  team.sync();
  float mu = state.first_mu;

  for (int iteration = 0; iteration < plan.iterations; ++iteration) {
    if (iteration > 0) skinny_svd(team, pass, state);
    for (int k = team.rank(); k < stereo::view_rows; k += team.size())
      eigen.gain[k] = eigen.place(k) < plan.rank ? 1 : 0;
    eigen.compose(team);
    team.sweep(DescentPass{pass, mu, accelerated || iteration > 0 ? 1.0F : 2.0F}, arrays.pitch, state.totals);
    mu = fmaxf(per_entry(arrays) * sqrtf(static_cast<float>(state.totals[0])) / plan.lambda, stereo::min_mu);
  }

  team.sweep(NormPass{pass}, arrays.pitch, state.totals);
  const float mean = static_cast<float>(state.totals[0]) / static_cast<float>(arrays.count);
  const float threshold = fmaxf(fminf(plan.max_threshold, mean), stereo::min_threshold);
  if (team.rank() == 0) result.threshold = threshold;
  for (int index = 0; index < stereo::moment_weights; ++index)
    team.sweep(MomentPass{pass, index, threshold, plan.min_disparity}, arrays.pitch, result.moments[index]);
}
