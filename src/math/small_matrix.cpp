#include "math/small_matrix.hpp"

#include <Eigen/Eigenvalues>

#include "math/ldlt.hpp"

namespace surefoot {

Spectrum spectrum_of(const SmallMatrix& symmetric) {
  if (symmetric.size() == 0) return {};
  const Eigen::SelfAdjointEigenSolver<SmallMatrix> solver(symmetric);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

Spectrum spectrum_of(const SmallMatrix& symmetric, const SmallMatrix& metric) {
  const SmallMatrix whitening = Ldlt<Eigen::Dynamic>(metric).whitening();
  const Spectrum plain = spectrum_of(whitening.transpose() * symmetric * whitening);
  return {plain.values, whitening * plain.vectors};
}

SmallMatrix inverse_of(const SmallMatrix& definite) {
  // Nearly every call has six rows, and a fixed size unrolls.
  if (definite.rows() == 6) return Ldlt<6>(definite).inverse();
  return Ldlt<Eigen::Dynamic>(definite).inverse();
}

double min_scaled_eigenvalue(const SmallMatrix& symmetric) {
  const double largest = symmetric.diagonal().cwiseAbs().maxCoeff();
  // An entry that is zero but for rounding must not be scaled up to 1.
  const SmallVector scale = (symmetric.diagonal().array().abs() + 1e-12 * largest + 1e-200).rsqrt();
  return spectrum_of(scale.asDiagonal() * symmetric * scale.asDiagonal()).values[0];
}

}  // namespace surefoot
