#pragma once

#include <string>

#include "math/se2.hpp"
#include "math/se3.hpp"

// Rank and repair of the information matrices of planar (3 x 3) and 3D (6 x 6) measurements.

namespace surefoot {

enum class Definiteness { definite, singular, indefinite };

/// Judged after scaling to a unit diagonal, so the units of length and angle do not matter.
Definiteness classify_information(const Symmetric3& m);

/// U' U = information, by Cholesky's method with pivoting. The rows of U from `rank` on are zero.
/// Translation and rotation are each scaled by their own largest entry, so their units do not matter.
template <int N>
struct InformationRoot {
  using Matrix = Eigen::Matrix<double, N, N>;
  using Vector = Eigen::Matrix<double, N, 1>;

  explicit InformationRoot(const Matrix& information);

  /// The shortest x with jacobian x = target in the first `rank` rows. The other rows of `jacobian` are zero.
  [[nodiscard]] Vector shortest_motion(const Matrix& jacobian, const Vector& target) const;

  Matrix rows = Matrix::Zero();
  int rank = 0;
  bool indefinite = false;  ///< By more than printing with six digits can cause.
};

extern template struct InformationRoot<3>;
extern template struct InformationRoot<6>;

/// The nearest positive semidefinite matrix, in the scale in which it is given.
Symmetric3 project_to_semidefinite(const Symmetric3& information);
Mat6 project_to_semidefinite(const Mat6& information);

/// The warning for that repair.
std::string repair_warning(std::size_t edges);

/// Adds a ridge to a singular matrix: enough for other tools' Cholesky factorisations, and so little that
/// InformationRoot still finds the same rank.
Mat6 barely_definite(const Mat6& information);

}  // namespace surefoot
