#include "graph/se_sync/stiefel.hpp"

#include "math/small_matrix.hpp"

namespace surefoot {

Lifted<Se2> lift(const Poses<Se2>& poses) {
  Lifted<Se2> y(poses.size(), 1);
  for (Eigen::Index node = 0; node < y.rows(); ++node) y(node, 0) = {poses[node].cos, poses[node].sin};
  return y;
}

Lifted<Se3> lift(const Poses<Se3>& poses) {
  Lifted<Se3> y(3 * poses.size(), 3);
  for (Eigen::Index node = 0; node < std::ssize(poses); ++node)
    y.block<3, 3>(3 * node, 0) = poses[node].rotation.transpose();
  return y;
}

BlockDiagonal<Se2> block_products(const Lifted<Se2>& a, const Lifted<Se2>& b) {
  BlockDiagonal<Se2> products = BlockDiagonal<Se2>::Zero(a.rows());
  for (Eigen::Index row = 0; row < a.rows(); ++row) {
    for (Eigen::Index k = 0; k < a.cols(); ++k) products[row] += (std::conj(a(row, k)) * b(row, k)).real();
  }
  return products;
}

BlockDiagonal<Se3> block_products(const Lifted<Se3>& a, const Lifted<Se3>& b) {
  BlockDiagonal<Se3> products(a.rows(), 3);
  for (Eigen::Index row = 0; row < a.rows(); row += 3) {
    const Mat3 product = a.middleRows<3>(row).lazyProduct(b.middleRows<3>(row).transpose());
    products.middleRows<3>(row) = (product + product.transpose()) / 2;
  }
  return products;
}

void subtract_product(const BlockDiagonal<Se2>& blocks, const Lifted<Se2>& y, Lifted<Se2>& target) {
  target -= blocks.asDiagonal() * y;
}

void subtract_product(const BlockDiagonal<Se3>& blocks, const Lifted<Se3>& y, Lifted<Se3>& target) {
  for (Eigen::Index row = 0; row < y.rows(); row += 3)
    target.middleRows<3>(row) -= blocks.middleRows<3>(row).lazyProduct(y.middleRows<3>(row));
}

double block_trace(const BlockDiagonal<Se3>& blocks) {
  double sum = 0;
  for (Eigen::Index row = 0; row < blocks.rows(); ++row) sum += blocks(row, row % 3);
  return sum;
}

Lifted<Se2> orthonormalize_blocks(Lifted<Se2> y) {
  y = block_products(y, y).cwiseSqrt().cwiseInverse().asDiagonal() * y;
  return y;
}

Lifted<Se3> orthonormalize_blocks(Lifted<Se3> y) {
  const BlockDiagonal<Se3> grams = block_products(y, y);
  for (Eigen::Index row = 0; row < y.rows(); row += 3) {
    const Spectrum spectrum = spectrum_of(grams.middleRows<3>(row));
    const Mat3 vectors = spectrum.vectors;
    const Vec3 scales = spectrum.values.cwiseSqrt().cwiseInverse();
    const Mat3 inverse_root = vectors * scales.asDiagonal() * vectors.transpose();
    for (Eigen::Index k = 0; k < y.cols(); ++k)
      y.block<3, 1>(row, k) = inverse_root * Vec3(y.block<3, 1>(row, k));
  }
  return y;
}

}  // namespace surefoot
