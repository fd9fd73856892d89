#pragma once

// Residuals and steps of planar and 3D poses. A residual changes by J (x_to - C x_from), where J is its
// Jacobian and C the adjoint of the inverse relative pose. A twist is (rho, omega).

namespace surefoot::cuda {

/// One edge's numbers, in an array with a row for each.
struct EdgeColumn {
  [[nodiscard]] __device__ double& operator[](int row) const { return first[row * edges]; }
  [[nodiscard]] __device__ EdgeColumn operator+(int rows) const { return {first + rows * edges, edges}; }

  double* first;
  int edges;
};

struct EdgeEnds {
  const double* from;
  const double* to;
  EdgeColumn measured;
  bool is_prior;
};

inline constexpr double pi = 3.14159265358979323846;

/// A pose is (x, y, theta, cos, sin), and steps are in world coordinates.
struct PlanarGeometry {
  static constexpr int size = 3;

  /// J and C are column-major, and are written only with `Linear`.
  template <bool Linear>
  __device__ static void residual(const EdgeEnds& edge, EdgeColumn r, EdgeColumn j, EdgeColumn c) {
    const double dx = edge.to[0] - edge.from[0];
    const double dy = edge.to[1] - edge.from[1];
    const double angle = edge.to[2] - edge.from[2] - edge.measured[2];
    const double cos = edge.from[3];
    const double sin = edge.from[4];
    r[0] = cos * dx + sin * dy - edge.measured[0];
    r[1] = cos * dy - sin * dx - edge.measured[1];
    r[2] = angle - 2 * pi * rint(angle * (0.5 / pi));
    if constexpr (Linear) {
      const double rotation[] = {cos, -sin, 0, sin, cos, 0, 0, 0, 1};
      const double adjoint[] = {1, 0, 0, 0, 1, 0, -dy, dx, 1};
#pragma unroll
      for (int k = 0; k < 9; ++k) {
        j[k] = rotation[k];
        c[k] = adjoint[k];
      }
    }
  }

  __device__ static void move(const double* from, const double* step, double length, double* to) {
    for (int k = 0; k < 3; ++k) to[k] = from[k] + length * step[k];
    sincospi(to[2] * (1 / pi), &to[4], &to[3]);
  }
};

struct Triple {
  template <class Array>
  __device__ static Triple at(const Array& values, int first) {
    return {values[first], values[first + 1], values[first + 2]};
  }
  __device__ static Triple unit(int axis) {
    return {axis == 0 ? 1.0 : 0.0, axis == 1 ? 1.0 : 0.0, axis == 2 ? 1.0 : 0.0};
  }
  template <class Array>
  __device__ void store(const Array& values, int first) const {
    values[first] = x;
    values[first + 1] = y;
    values[first + 2] = z;
  }

  __device__ Triple operator+(Triple o) const { return {x + o.x, y + o.y, z + o.z}; }
  __device__ Triple operator-(Triple o) const { return {x - o.x, y - o.y, z - o.z}; }
  __device__ Triple operator*(double s) const { return {s * x, s * y, s * z}; }
  [[nodiscard]] __device__ double dot(Triple o) const { return x * o.x + y * o.y + z * o.z; }
  [[nodiscard]] __device__ Triple cross(Triple o) const {
    return {y * o.z - z * o.y, z * o.x - x * o.z, x * o.y - y * o.x};
  }

  double x, y, z;
};

/// A pose is a column-major rotation and a translation, and steps are right perturbations. It works a column
/// at a time through memory, since whole matrices of doubles would not fit in the registers.
class SpatialGeometry {
 public:
  static constexpr int size = 6;

  /// Without `Linear`, J and C serve as scratch.
  template <bool Linear>
  __device__ static void residual(const EdgeEnds& edge, EdgeColumn r, EdgeColumn j, EdgeColumn c) {
    const EdgeColumn relative = j;
    const EdgeColumn error = j + 12;
    between(edge.from, edge.to, relative);
    between(edge.measured, relative, error);
    if constexpr (Linear) adjoint_of_inverse(relative, c);
    const Logarithm log(error);
    const Triple shift = Triple::at(error, 9);
    const Triple across = log.omega.cross(shift);
    const Triple rho = edge.is_prior ? shift : shift - across * 0.5 + log.omega.cross(across) * log.value;
    rho.store(r, 0);
    log.omega.store(r, 3);
    if constexpr (Linear) differentiate(log, rho, edge.is_prior, error, j);
  }

  __device__ static void move(const double* from, const double* step, double length, double* to) {
    const Triple omega = Triple::at(step, 3) * length;
    const double squared = omega.dot(omega);
    // sin t / t, (1 - cos t) / t^2 and (t - sin t) / t^3.
    double first = 1 - squared * (1.0 / 6 - squared * (1.0 / 120 - squared * (1.0 / 5040)));
    double second = 0.5 - squared * (1.0 / 24 - squared * (1.0 / 720 - squared * (1.0 / 40320)));
    double third = 1.0 / 6 - squared * (1.0 / 120 - squared * (1.0 / 5040));
    if (squared > series_below) {
      const double per_angle = rsqrt(squared);
      sincospi(squared * per_angle * (1 / pi), &first, &second);
      first *= per_angle;
      second = (1 - second) * per_angle * per_angle;
      third = (1 - first) * per_angle * per_angle;
    }
#pragma unroll 1
    for (int column = 0; column < 4; ++column) {
      const bool is_rotation = column < 3;
      const Triple v = is_rotation ? Triple::unit(column) : Triple::at(step, 0) * length;
      const Triple across = omega.cross(v);
      const Triple local =
          v + across * (is_rotation ? first : second) + omega.cross(across) * (is_rotation ? second : third);
      const Triple moved =
          Triple::at(from, 0) * local.x + Triple::at(from, 3) * local.y + Triple::at(from, 6) * local.z;
      const Triple result = is_rotation ? moved : moved + Triple::at(from, 9);
      result.store(to, 3 * column);
    }
  }

 private:
  /// Below this squared angle the closed forms cancel, and their series are exact to rounding.
  static constexpr double series_below = 1e-3;

  struct Logarithm {
    __device__ explicit Logarithm(EdgeColumn m) {
      const Triple twist = Triple{m[5] - m[7], m[6] - m[2], m[1] - m[3]} * 0.5;
      const double sine = sqrt(twist.dot(twist));
      const double cosine = (m[0] + m[4] + m[8] - 1) / 2;
      const double angle = atan2(sine, cosine);
      Triple axis = twist;
      if (cosine < -0.9) {
        // Near a half turn only the symmetric part shows the axis.
        const int k = m[0] >= fmax(m[4], m[8]) ? 0 : m[4] >= m[8] ? 1 : 2;
        axis = Triple::at(m, 3 * k) + Triple{m[k], m[3 + k], m[6 + k]} - Triple::unit(k) * (2 * cosine);
        if (axis.dot(twist) < 0) axis = axis * -1;
      }
      omega = axis * (angle * rsqrt(axis.dot(axis) + 1e-300));
      const double squared = angle * angle;
      value = 1.0 / 12 + squared * (1.0 / 720 + squared * (1.0 / 30240));
      slope = 1.0 / 720 + squared * (1.0 / 15120);
      if (squared < series_below) return;
      const double cotangent = sine / (1 - cosine);
      const double per_angle = 1 / angle;
      value = (per_angle - cotangent / 2) * per_angle;
      slope = ((1 + cotangent * cotangent) / 8 - cotangent * per_angle / 4 - value) * per_angle * per_angle;
    }

    Triple omega;
    double value;  ///< (1 - (t / 2) cot(t / 2)) / t^2,
    double slope;  ///< and its derivative by t^2.
  };

  /// inverse(a) b
  template <class A, class B>
  __device__ static void between(const A& a, const B& b, EdgeColumn result) {
#pragma unroll 1
    for (int column = 0; column < 4; ++column) {
      const Triple v = column < 3 ? Triple::at(b, 3 * column) : Triple::at(b, 9) - Triple::at(a, 9);
      for (int row = 0; row < 3; ++row) result[3 * column + row] = Triple::at(a, 3 * row).dot(v);
    }
  }

  /// Column k of each block of [top, corner; 0, bottom].
  __device__ static void put_columns(int k, Triple top, Triple corner, Triple bottom, EdgeColumn matrix) {
    top.store(matrix, 6 * k);
    Triple{0, 0, 0}.store(matrix, 6 * k + 3);
    corner.store(matrix, 6 * (k + 3));
    bottom.store(matrix, 6 * (k + 3) + 3);
  }

  __device__ static void adjoint_of_inverse(EdgeColumn pose, EdgeColumn matrix) {
#pragma unroll 1
    for (int k = 0; k < 3; ++k) {
      const Triple row{pose[k], pose[3 + k], pose[6 + k]};
      const Triple arm = Triple::unit(k).cross(Triple::at(pose, 9));
      const Triple corner{Triple::at(pose, 0).dot(arm), Triple::at(pose, 3).dot(arm),
                          Triple::at(pose, 6).dot(arm)};
      put_columns(k, row, corner, row, matrix);
    }
  }

  /// The inverse right Jacobian. `error` lies within `matrix`, so a prior takes its rotation from there
  /// first.
  __device__ static void differentiate(const Logarithm& log, Triple rho, bool is_prior, EdgeColumn error,
                                       EdgeColumn matrix) {
    for (int k = 0; k < 3 && is_prior; ++k) Triple::at(error, 3 * k).store(matrix, 6 * k);
    const double along = log.omega.dot(rho);
#pragma unroll 1
    for (int k = 0; k < 3; ++k) {
      const Triple e = Triple::unit(k);
      const Triple squared = log.omega.cross(log.omega.cross(e));
      const Triple diagonal = e + log.omega.cross(e) * 0.5 + squared * log.value;
      const Triple mixed = log.omega * rho.dot(e) + rho * log.omega.dot(e) - e * (2 * along);
      const Triple corner = rho.cross(e) * 0.5 + mixed * log.value + squared * (2 * along * log.slope);
      put_columns(k, is_prior ? Triple::at(matrix, 6 * k) : diagonal, is_prior ? Triple{0, 0, 0} : corner,
                  diagonal, matrix);
    }
  }
};

}  // namespace surefoot::cuda
