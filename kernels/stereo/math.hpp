#pragma once

#include <cmath>

#include "core/host_device.hpp"
#include "kernels/stereo/layout.hpp"

// The maths of one frame that the CUDA kernels and the CPU backend share. A Team is the threads that work on
// the frame: it has rank(), size() and sync(). The passes over the matches are in the -inl files.

namespace surefoot::stereo {

inline constexpr int gram_sums = view_rows * (view_rows + 1) / 2;

/// Gamma is made of the ten moments of (X, Y, Z, 1), under each of nine weights.
inline constexpr int moment_weights = 9;
inline constexpr int moment_sums = 10;

struct SplitSums {
  double threshold;
  double moments[moment_weights][moment_sums];
};

/// Where each part starts in the work array, in rows.
inline constexpr int norm_row = 0;
inline constexpr int low_rank_rows = 1;
inline constexpr int sparse_rows = low_rank_rows + view_rows;
inline constexpr int next_low_rows = sparse_rows + view_rows;
inline constexpr int next_sparse_rows = next_low_rows + view_rows;
inline constexpr int w_rows = next_sparse_rows + view_rows;
inline constexpr int split_work_rows = w_rows + view_rows;

struct SplitArrays {
  const float* w;
  float* work;
  float* output;  ///< Gets the first rows of `work`, so that one copy brings back a whole batch.
  int output_rows;
  int count;
  int pitch;
};

struct FitArrays {
  const float* points;
  const float* weights;
  float* residuals;
  int pitch;
};

/// A match's leverage on the translation grows as its squared disparity, and wrong disparities are often
/// large. So a search limits each match's leverage to that of a typical one, and lowers the weight of a match
/// whose disparity jumps between the frames.
SUREFOOT_HOST_DEVICE float leverage_weight(float weight, float before, float after, float typical,
                                           float min_disparity) {
  const float size = before / typical;
  const float jump = (after - before) / (0.1F * fabsf(after < before ? after : before) + min_disparity);
  return weight / ((1 + size * size) * (1 + jump * jump * jump * jump));
}

/// Where (row, column) of a symmetric matrix lies in its upper triangle.
SUREFOOT_HOST_DEVICE int packed_index(int row, int column, int size) {
  const int first = row < column ? row : column;
  return first * size - first * (first + 1) / 2 + (row + column - first);
}

/// The eigenvectors of a Gram matrix, which are the left singular vectors of its 8 x N matrix.
struct Eigensystem {
  static constexpr int size = view_rows;

  /// Jacobi's method, four disjoint rotations at a time. It keeps small eigenvalues' digits, even in float.
  template <class Team>
  SUREFOOT_HOST_DEVICE void solve(const Team& team, const double* gram) {
    for (int k = team.rank(); k < size * size; k += team.size()) {
      matrix[k / size][k % size] = static_cast<float>(gram[packed_index(k / size, k % size, size)]);
      vectors[k / size][k % size] = k / size == k % size ? 1 : 0;
    }
    team.sync();
    constexpr int max_sweeps = 12;
    for (int sweep = 0; sweep < max_sweeps && !diagonal(); ++sweep) {
      for (int round = 0; round < size - 1; ++round) rotate(team, round);
    }
  }

  [[nodiscard]] SUREFOOT_HOST_DEVICE float value(int k) const { return fmaxf(matrix[k][k], 0); }

  /// The rank of eigenvalue k; 0 for the largest.
  [[nodiscard]] SUREFOOT_HOST_DEVICE int place(int k) const {
    int larger = 0;
    for (int j = 0; j < size; ++j) larger += value(j) > value(k) || (value(j) == value(k) && j < k) ? 1 : 0;
    return larger;
  }

  /// Makes `map` scale each eigenvector by its `gain`.
  template <class Team>
  SUREFOOT_HOST_DEVICE void compose(const Team& team) {
    team.sync();
    for (int k = team.rank(); k < size * size; k += team.size()) {
      float sum = 0;
      for (int j = 0; j < size; ++j) sum += gain[j] * vectors[k / size][j] * vectors[k % size][j];
      map[k / size][k % size] = sum;
    }
    team.sync();
  }

  // An odd row length spreads a column over the banks of shared memory.
  float matrix[size][size + 1];
  float vectors[size][size + 1];
  float cosine[size / 2];
  float sine[size / 2];
  float gain[size];
  float map[size][size];

 private:
  [[nodiscard]] SUREFOOT_HOST_DEVICE bool negligible(int p, int q) const {
    return matrix[p][q] * matrix[p][q] <= 1e-13F * fabsf(matrix[p][p] * matrix[q][q]) + 1e-30F;
  }

  [[nodiscard]] SUREFOOT_HOST_DEVICE bool diagonal() const {
    // One loop, which a GPU's compiler does not unroll into more registers than there are.
    for (int p = 1, q = 0; p < size; q = q + 1 < p ? q + 1 : 0, p += q == 0 ? 1 : 0) {
      if (!negligible(q, p)) return false;
    }
    return true;
  }

  /// A round-robin tournament: in seven rounds each index meets each other.
  SUREFOOT_HOST_DEVICE static int first_of(int round, int pair) { return (round + pair) % (size - 1); }
  SUREFOOT_HOST_DEVICE static int second_of(int round, int pair) {
    return pair == 0 ? size - 1 : (round + size - 1 - pair) % (size - 1);
  }

  SUREFOOT_HOST_DEVICE void turn(int pair, float& a, float& b) const {
    const float turned = cosine[pair] * a - sine[pair] * b;
    b = sine[pair] * a + cosine[pair] * b;
    a = turned;
  }

  template <class Team>
  SUREFOOT_HOST_DEVICE void rotate(const Team& team, int round) {
    SUREFOOT_UNROLL
    for (int pair = team.rank(); pair < size / 2; pair += team.size()) {
      const int p = first_of(round, pair);
      const int q = second_of(round, pair);
      const float gap = (matrix[q][q] - matrix[p][p]) / 2;
      const float off = matrix[p][q];
      const float tangent = negligible(p, q) ? 0 : off / (gap + copysignf(sqrtf(gap * gap + off * off), gap));
      cosine[pair] = 1 / sqrtf(1 + tangent * tangent);
      sine[pair] = tangent * cosine[pair];
    }
    team.sync();
    SUREFOOT_UNROLL
    for (int k = team.rank(); k < size * size / 2; k += team.size()) {
      const int p = first_of(round, k / size);
      const int q = second_of(round, k / size);
      turn(k / size, matrix[k % size][p], matrix[k % size][q]);
      turn(k / size, vectors[k % size][p], vectors[k % size][q]);
    }
    team.sync();
    SUREFOOT_UNROLL
    for (int k = team.rank(); k < size * size / 2; k += team.size()) {
      const int p = first_of(round, k / size);
      const int q = second_of(round, k / size);
      turn(k / size, matrix[p][k % size], matrix[q][k % size]);
      // Set to exactly zero, or rounding would prevent convergence.
      if (k % size == p) matrix[q][p] = 0;
      if (k % size == q) matrix[p][q] = 0;
    }
    team.sync();
  }
};

struct SplitState {
  Eigensystem eigen;
  double totals[gram_sums];
  float first_mu;  ///< Of Algorithm 1. It is stored here to free a register during APG.
};

/// The Hessian's 21 sums, the gradient's 6, the weights' and the weighted squared residuals'.
inline constexpr int fit_sums = 29;

struct FitState {
  SUREFOOT_HOST_DEVICE void start(const Motion& motion, const Schedule& schedule) {
    fit.motion = motion;
    fit.steps = 0;
    scale = schedule.first_scale;
    done = false;
    publish();
  }

  /// One step from `totals`.
  SUREFOOT_HOST_DEVICE void advance(const Schedule& schedule) {
    for (int k = 0; k < 21; ++k) fit.hessian[k] = totals[k];
    const double weight = totals[27];
    done = schedule.max_steps == 0 || !(weight > 0);
    if (done) return;
    double step[6];
    const double moved = solve(step) / weight;
    move(step);
    done = ++fit.steps == schedule.max_steps;
    if (scale <= schedule.last_scale) {
      done = done || moved < schedule.tolerance * schedule.tolerance;
    } else if (moved < short_step * short_step * scale * scale) {
      const double residual = sqrtf(static_cast<float>(fmax(totals[28] / weight - moved, 0.0)));
      scale = static_cast<float>(
          fmax(fmin(scale_factor * scale, scale_per_residual * residual), double{schedule.last_scale}));
    }
    publish();
  }

  Fit fit;
  double totals[fit_sums];
  float rotation[9];
  float translation[3];
  float scale;
  bool done;

 private:
  SUREFOOT_HOST_DEVICE void publish() {
    for (int k = 0; k < 9; ++k) rotation[k] = static_cast<float>(fit.motion.rotation[k]);
    for (int k = 0; k < 3; ++k) translation[k] = static_cast<float>(fit.motion.translation[k]);
  }

  /// Gaussian elimination, which overwrites the Hessian and the gradient. Returns the cost decrease.
  SUREFOOT_HOST_DEVICE double solve(double (&step)[6]) {
    double* const gradient = totals + 21;
    const auto at = [this](int row, int column) -> double& { return totals[packed_index(row, column, 6)]; };
    double cost_decrease = 0;
    SUREFOOT_UNROLL
    for (int k = 0; k < 6; ++k) {
      const double damping = fit_damping * fit.hessian[packed_index(k, k, 6)] + 1e-12 * totals[27];
      at(k, k) = 1 / (fabs(at(k, k)) + fabs(damping));
      cost_decrease += gradient[k] * gradient[k] * at(k, k);
      SUREFOOT_UNROLL
      for (int row = k + 1; row < 6; ++row) {
        const double factor = at(k, row) * at(k, k);
        gradient[row] -= factor * gradient[k];
        SUREFOOT_UNROLL
        for (int column = row; column < 6; ++column) at(row, column) -= factor * at(k, column);
      }
    }
    SUREFOOT_UNROLL
    for (int k = 5; k >= 0; --k) {
      double sum = -gradient[k];
      SUREFOOT_UNROLL
      for (int column = k + 1; column < 6; ++column) sum -= at(k, column) * step[column];
      step[k] = sum * at(k, k);
    }
    return cost_decrease;
  }

  /// Cayley's map is an exact rotation, and needs no sines.
  SUREFOOT_HOST_DEVICE void move(const double (&step)[6]) {
    const double x = step[3] / 2;
    const double y = step[4] / 2;
    const double z = step[5] / 2;
    const double factor = 2 / (1 + x * x + y * y + z * z);
    const auto turn = [=](double& a, double& b, double& c) {
      const double u = y * c - z * b;
      const double v = z * a - x * c;
      const double w = x * b - y * a;
      a += factor * (u + y * w - z * v);
      b += factor * (v + z * u - x * w);
      c += factor * (w + x * v - y * u);
    };
    double* const r = fit.motion.rotation;
    double* const t = fit.motion.translation;
    for (int column = 0; column < 3; ++column) turn(r[column], r[3 + column], r[6 + column]);
    turn(t[0], t[1], t[2]);
    for (int k = 0; k < 3; ++k) t[k] += step[k];
  }
};

}  // namespace surefoot::stereo
