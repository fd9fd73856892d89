#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>

namespace surefoot {

/// L D L' of a symmetric positive semidefinite matrix up to 6 x 6, without pivoting. N may be Eigen::Dynamic.
///
/// A pivot at or below its floor is raised to the floor, and its column of L is zero. So no result is
/// infinite or negative, even where rounding has made the matrix slightly indefinite.
template <int N>
class Ldlt {
 public:
  static constexpr int max_size = N == Eigen::Dynamic ? 6 : N;
  using Matrix = Eigen::Matrix<double, N, N, 0, max_size, max_size>;
  using Vector = Eigen::Matrix<double, N, 1, 0, max_size, 1>;

  /// A pivot's floor is `relative` times its diagonal entry, plus `absolute`. Only the lower triangle is
  /// read.
  explicit Ldlt(const Matrix& matrix, double relative = 1e-15, double absolute = 1e-200)
      : lower_(Matrix::Identity(matrix.rows(), matrix.rows())), pivots_(matrix.rows()) {
    for (int k = 0; k < size(); ++k) {
      std::array<double, max_size> scaled;
      double pivot = matrix(k, k);
      for (int j = 0; j < k; ++j) pivot -= lower_(k, j) * (scaled[j] = lower_(k, j) * pivots_[j]);
      const double floor = relative * matrix(k, k) + absolute;
      pivots_[k] = std::max(pivot, floor);
      if (!(pivot > floor)) {
        floored_ |= 1U << static_cast<unsigned>(k);
        continue;
      }
      const double reciprocal = 1 / pivot;
      for (int row = k + 1; row < size(); ++row) {
        double entry = matrix(row, k);
        for (int j = 0; j < k; ++j) entry -= lower_(row, j) * scaled[j];
        lower_(row, k) = entry * reciprocal;
      }
    }
  }

  [[nodiscard]] bool is_definite() const { return floored_ == 0; }
  [[nodiscard]] double determinant() const { return pivots_.prod(); }

  /// v' M^-1 v
  [[nodiscard]] double inverse_quadratic(Vector v) const {
    double sum = 0;
    for (int k = 0; k < size(); ++k) {
      for (int j = 0; j < k; ++j) v[k] -= lower_(k, j) * v[j];
      sum += v[k] * v[k] / pivots_[k];
    }
    return sum;
  }

  /// Upper triangular U with U' U = M. The row of a floored pivot is zero.
  [[nodiscard]] Matrix root() const {
    Matrix upper = lower_.transpose();
    for (int k = 0; k < size(); ++k)
      upper.row(k) *= (floored_ >> static_cast<unsigned>(k) & 1U) != 0 ? 0 : std::sqrt(pivots_[k]);
    return upper;
  }

  /// W with W' M W = I.
  [[nodiscard]] Matrix whitening() const {
    return inverse_lower().transpose() * pivots_.cwiseSqrt().cwiseInverse().asDiagonal();
  }

  [[nodiscard]] Matrix inverse() const {
    const Matrix undo = inverse_lower();
    const Vector reciprocals = pivots_.cwiseInverse();
    Matrix result(size(), size());
    for (int row = 0; row < size(); ++row) {
      for (int column = 0; column <= row; ++column) {
        double sum = 0;
        for (int k = row; k < size(); ++k) sum += undo(k, row) * reciprocals[k] * undo(k, column);
        result(row, column) = result(column, row) = sum;
      }
    }
    return result;
  }

 private:
  [[nodiscard]] int size() const { return static_cast<int>(pivots_.size()); }

  [[nodiscard]] Matrix inverse_lower() const {
    Matrix undo = Matrix::Identity(size(), size());
    for (int row = 1; row < size(); ++row) {
      for (int column = 0; column < row; ++column) {
        for (int k = column; k < row; ++k) undo(row, column) -= lower_(row, k) * undo(k, column);
      }
    }
    return undo;
  }

  Matrix lower_;
  Vector pivots_;
  unsigned floored_ = 0;  ///< Bit k is set if pivot k was raised.
};

}  // namespace surefoot
