#include "graph/se_sync/dual_bound.hpp"

#include <Spectra/SymEigsSolver.h>

#include <limits>

namespace surefoot {
namespace {

/// The inverse of the matrix that was last factored, over real vectors, for Spectra.
class FactoredInverse {
 public:
  using Scalar = double;

  explicit FactoredInverse(DataMatrix& data) : data_(&data) {}

  [[nodiscard]] Eigen::Index rows() const { return 2 * data_->graph().nodes(); }
  [[nodiscard]] Eigen::Index cols() const { return rows(); }

  void perform_op(const double* in, double* out) const {
    Lifted y = as_column(in);
    data_->solve(y);
    std::copy_n(reinterpret_cast<const double*>(y.data()), rows(), out);
  }

  [[nodiscard]] Lifted as_column(const double* pairs) const {
    return Eigen::Map<const Lifted>(reinterpret_cast<const std::complex<double>*>(pairs), rows() / 2, 1);
  }

 private:
  DataMatrix* data_;
};

/// Shift and invert: returns the lowest eigenvalue of the factored matrix, or zero if Lanczos fails.
double lowest_eigenpair(DataMatrix& data, Lifted& vector) {
  FactoredInverse inverse(data);
  Spectra::SymEigsSolver<FactoredInverse> lanczos(inverse, 1, std::min<Eigen::Index>(12, inverse.rows()));
  lanczos.init();
  if (lanczos.compute(Spectra::SortRule::LargestAlge, 100, 1e-4) < 1) return 0;
  const Eigen::VectorXd pairs = lanczos.eigenvectors().col(0);
  vector = inverse.as_column(pairs.data());
  return 1 / lanczos.eigenvalues()[0];
}

}  // namespace

double certificate_gap(const Subgraph<Se2>& graph, const Poses<Se2>& poses, double cost) {
  double size = 0;
  for (int index = 0; index < graph.size(); ++index) {
    const Edge<Se2>& edge = graph.edge(index);
    const auto reach = [&](int node) {
      return poses[node].x * poses[node].x + poses[node].y * poses[node].y;
    };
    size += 4 * edge.kappa + edge.tau * (reach(edge.from) + reach(edge.to));
  }
  return std::max(1e-5 * cost, 4 * std::numeric_limits<double>::epsilon() * size);
}

DualBound dual_bound(DataMatrix& data, const Lifted& y, double gap) {
  Lifted product;
  data.multiply(y, product);
  const Eigen::VectorXd multipliers = row_products(y, product);
  const auto nodes = static_cast<double>(y.rows());
  const auto proves = [&](double shift) { return data.factor(shift - multipliers.array()); };
  const auto bound = [&](double shift) { return std::max(0.0, multipliers.sum() - nodes * shift); };

  const double tolerance = gap / nodes;
  if (proves(tolerance)) return {bound(tolerance), true, {}};

  // Q is semidefinite, so a shift past the largest multiplier succeeds unless the numbers have overflowed.
  constexpr double growth = 16;
  const double certain = 2 * (multipliers.cwiseAbs().maxCoeff() + tolerance);
  double shift = growth * tolerance;
  while (!proves(shift)) {
    if (!(shift > 0 && shift < certain)) return {};
    shift *= growth;
  }
  DualBound result;
  const double sharper = 1.01 * (shift - lowest_eigenpair(data, result.escape));
  result.value = bound(sharper < shift && proves(sharper) ? sharper : shift);
  return result;
}

}  // namespace surefoot
