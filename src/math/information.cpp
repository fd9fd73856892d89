#include "math/information.hpp"

#include <fmt/core.h>

#include "core/text.hpp"
#include "math/ldlt.hpp"
#include "math/small_matrix.hpp"

namespace surefoot {
namespace {

/// Real planar files reach condition numbers of 1e9; a singular matrix that was rotated in double stays
/// below this.
constexpr double singular_below = 1e-12;
/// Printing a singular 3 x 3 matrix with six digits can make an eigenvalue this negative.
constexpr double printing_error = 1e-5;
/// The same for what pivoted elimination leaves of a 6 x 6 matrix, where the error has grown.
constexpr double eliminated_printing_error = 10 * printing_error;

/// What barely_definite() adds, relative to the diagonal. A pivot counts towards the rank if it is well
/// above.
constexpr double written_ridge = 1e-9;
constexpr double min_pivot = 100 * written_ridge;

/// For each coordinate, the largest diagonal entry of its part (translation or rotation). A part that is zero
/// but for rounding takes the other part's.
template <int N>
Eigen::Matrix<double, N, 1> part_scales(const Eigen::Matrix<double, N, N>& information) {
  constexpr int dimension = N == 3 ? 2 : 3;
  const double translation = information.diagonal().template head<dimension>().cwiseAbs().maxCoeff();
  const double rotation = information.diagonal().template tail<N - dimension>().cwiseAbs().maxCoeff();
  const double larger = std::max({translation, rotation, 1e-100});
  const auto usable = [&](double scale) { return scale > 1e-14 * larger ? scale : larger; };
  Eigen::Matrix<double, N, 1> scales;
  for (int k = 0; k < N; ++k) scales[k] = usable(k < dimension ? translation : rotation);
  return scales;
}

SmallMatrix clip_eigenvalues(const Spectrum& spectrum) {
  const SmallMatrix root = spectrum.vectors * spectrum.values.cwiseMax(0).cwiseSqrt().asDiagonal();
  return root * root.transpose();
}

}  // namespace

Definiteness classify_information(const Symmetric3& m) {
  const double volume = m.xx * m.yy * m.tt;
  if (m.xx > 0 && m.tt > 0 && m.xx * m.yy > m.xy * m.xy && m.determinant() > singular_below * volume &&
      std::min(m.xx, m.yy) > singular_below * std::max(m.xx, m.yy)) {
    return Definiteness::definite;
  }
  const SmallVector values = spectrum_of(m.matrix()).values;
  return values[0] < -printing_error * values[2] ? Definiteness::indefinite : Definiteness::singular;
}

template <int N>
InformationRoot<N>::InformationRoot(const Matrix& information) {
  const Vector unit = part_scales(information).cwiseSqrt();
  Matrix rest = unit.cwiseInverse().asDiagonal() * information * unit.cwiseInverse().asDiagonal();
  // Factoring without pivoting is several times faster. With a diagonal of at most 1, no eigenvalue is below
  // a third of the determinant, so this test proves full rank.
  if (const Ldlt<N> plain(rest); plain.is_definite() && plain.determinant() > 3 * min_pivot) {
    rows = plain.root() * unit.asDiagonal();
    rank = N;
    return;
  }
  for (; rank < N; ++rank) {
    Eigen::Index pivot = 0;
    const double largest = rest.diagonal().maxCoeff(&pivot);
    if (!(largest > min_pivot)) break;
    const Vector row = rest.col(pivot) / std::sqrt(largest);
    rest -= row * row.transpose();
    rows.row(rank) = row.cwiseProduct(unit);
  }
  indefinite = rank < N && rest.cwiseAbs().maxCoeff() > eliminated_printing_error;
}

template <int N>
auto InformationRoot<N>::shortest_motion(const Matrix& jacobian, const Vector& target) const -> Vector {
  Matrix gram = jacobian * jacobian.transpose();
  gram.diagonal().tail(N - rank).setOnes();
  return jacobian.transpose() * (Ldlt<N>(gram).inverse() * target);
}

template struct InformationRoot<3>;
template struct InformationRoot<6>;

Symmetric3 project_to_semidefinite(const Symmetric3& information) {
  const Spectrum spectrum = spectrum_of(information.matrix());
  return spectrum.values[0] >= 0 ? information : Symmetric3::of(clip_eigenvalues(spectrum));
}

Mat6 project_to_semidefinite(const Mat6& information) { return clip_eigenvalues(spectrum_of(information)); }

std::string repair_warning(std::size_t edges) {
  return fmt::format("The information of {} was indefinite and was projected to semidefinite.",
                     counted(edges, "edge"));
}

Mat6 barely_definite(const Mat6& information) {
  if (InformationRoot<6>(information).rank == 6) return information;
  Vec6 ridge = written_ridge * part_scales(information);
  // If a part had nothing but the ridge, the ridge would set that part's scale and count towards the rank.
  for (const int part : {0, 3}) {
    if (information.diagonal().segment<3>(part).maxCoeff() < ridge[part]) ridge.segment<3>(part) *= 1e-6;
  }
  return information + Mat6(ridge.asDiagonal());
}

}  // namespace surefoot
