#pragma once

namespace surefoot {

/// A front's rows and columns are padded with zeros to this many, beyond those that it uses.
inline constexpr int front_stride(int size) { return (size + 7) / 4 * 4; }
inline constexpr int front_columns(int size) { return (size + 3) / 4 * 4; }

/// Partial Cholesky factorisation of the lower triangle of a column-major matrix of `size` rows. Its first
/// `pivots` columns become those of L, with the inverse of each diagonal entry, and the rest the Schur
/// complement. A column whose pivot is not above its floor becomes zero, which holds its unknown.
void factor_front(double* matrix, int size, int pivots, const double* floors);

}  // namespace surefoot
