#include "pose_graph/spatial/information_6d.hpp"

#include "core/small_matrix.hpp"
#include "kernels/host_device.hpp"

namespace surefoot {
namespace {

constexpr double written_ridge = 1e-9;
constexpr double least_pivot = 100 * written_ridge;
constexpr double most_negative = 1e-4;

/// For each coordinate, the largest diagonal entry of its half; the other half's if that is next to nothing.
Vec6 block_scales(const Mat6& information) {
  const double slide = information.diagonal().head<3>().cwiseAbs().maxCoeff();
  const double turn = information.diagonal().tail<3>().cwiseAbs().maxCoeff();
  const double larger = std::max({slide, turn, 1e-100});
  const auto usable = [&](double scale) { return Vec3::Constant(scale > 1e-14 * larger ? scale : larger); };
  return (Vec6() << usable(slide), usable(turn)).finished();
}

/// Without pivoting, which is several times faster. Returns false unless the rank is beyond doubt: with
/// a diagonal of at most 1, no eigenvalue is below a third of the determinant.
bool factor_in_order(const Mat6& scaled, Mat6& rows) {
  double determinant = 1;
  SUREFOOT_UNROLL
  for (int k = 0; k < 6; ++k) {
    double row[6] = {};
    SUREFOOT_UNROLL
    for (int column = k; column < 6; ++column) {
      row[column] = scaled(column, k);
      SUREFOOT_UNROLL
      for (int earlier = 0; earlier < k; ++earlier) row[column] -= rows(earlier, k) * rows(earlier, column);
    }
    determinant *= row[k];
    if (!(determinant > 3 * least_pivot)) return false;
    const double scale = 1 / std::sqrt(row[k]);
    for (int column = 0; column < 6; ++column) rows(k, column) = scale * row[column];
  }
  return true;
}

}  // namespace

InformationRoot::InformationRoot(const Mat6& information) {
  const Vec6 unit = block_scales(information).cwiseSqrt();
  Mat6 rest = unit.cwiseInverse().asDiagonal() * information * unit.cwiseInverse().asDiagonal();
  if (factor_in_order(rest, rows)) {
    for (int k = 0; k < 6; ++k) rows.col(k) *= unit[k];
    rank = 6;
    return;
  }
  rows.setZero();
  for (; rank < 6; ++rank) {
    Eigen::Index pivot = 0;
    const double largest = rest.diagonal().maxCoeff(&pivot);
    if (!(largest > least_pivot)) break;
    const Vec6 row = rest.col(pivot) / std::sqrt(largest);
    rest -= row * row.transpose();
    rows.row(rank) = row.cwiseProduct(unit);
  }
  indefinite = rank < 6 && rest.cwiseAbs().maxCoeff() > most_negative;
}

Vec6 InformationRoot::least_motion(const Mat6& jacobian, const Vec6& target) const {
  Mat6 gram = jacobian * jacobian.transpose();
  gram.diagonal().tail(6 - rank).setOnes();
  return jacobian.transpose() * (inverse_6d(gram) * target);
}

Mat6 project_to_semidefinite(const Mat6& information) {
  const Spectrum spectrum = spectrum_of(information);
  const Mat6 root = Mat6(spectrum.vectors) * Vec6(spectrum.values).cwiseMax(0).cwiseSqrt().asDiagonal();
  return root * root.transpose();
}

Mat6 barely_definite(const Mat6& information) {
  if (InformationRoot(information).rank == 6) return information;
  Vec6 ridge = written_ridge * block_scales(information);
  // Alone in its half, a ridge would pass for information when it is read back.
  for (const int half : {0, 3}) {
    if (information.diagonal().segment<3>(half).maxCoeff() < ridge[half]) ridge.segment<3>(half) *= 1e-6;
  }
  return information + Mat6(ridge.asDiagonal());
}

// Gauss-Jordan elimination, which needs no pivoting on a definite matrix.
Mat6 inverse_6d(const Mat6& definite) {
  Mat6 matrix = definite;
  for (int k = 0; k < 6; ++k) {
    const double reciprocal = 1 / std::max(matrix(k, k), 1e-15 * definite(k, k) + 1e-200);
    const Vec6 column = matrix.col(k);
    const Vec6 scaled = reciprocal * column;
    matrix -= scaled * column.transpose();
    matrix.col(k) = scaled;
    matrix.row(k) = scaled;
    matrix(k, k) = -reciprocal;
  }
  return -matrix;
}

}  // namespace surefoot
