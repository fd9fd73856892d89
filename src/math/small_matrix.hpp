#pragma once

#include <Eigen/Core>

// Decompositions of matrices up to 6 x 6. One type serves every size, so each is compiled once.

namespace surefoot {

using SmallMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, 6, 6>;
using SmallVector = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, 6, 1>;

struct Spectrum {
  SmallVector values;   ///< Ascending.
  SmallMatrix vectors;  ///< Columns.
};

Spectrum spectrum_of(const SmallMatrix& symmetric);

/// Solves A v = value M v, with v' M v = 1. The metric M is positive definite.
Spectrum spectrum_of(const SmallMatrix& symmetric, const SmallMatrix& metric);

/// The inverse of a positive definite matrix.
SmallMatrix inverse_of(const SmallMatrix& definite);

/// The smallest eigenvalue of a symmetric matrix whose diagonal is scaled to 1, which removes the units.
double min_scaled_eigenvalue(const SmallMatrix& symmetric);

}  // namespace surefoot
