#include "graph/se_sync/dual_bound.hpp"

#include <Spectra/SymEigsSolver.h>

#include <functional>
#include <limits>

namespace surefoot {
namespace {

/// A symmetric operator on real vectors. It is not a template, so that Spectra is compiled once.
struct LanczosOperator {
  using Scalar = double;

  [[nodiscard]] Eigen::Index rows() const { return size; }
  [[nodiscard]] Eigen::Index cols() const { return size; }
  void perform_op(const double* in, double* out) const { apply(in, out); }

  Eigen::Index size;
  std::function<void(const double*, double*)> apply;
};

/// Shift and invert: returns the lowest eigenvalue of the factored matrix, or zero if Lanczos fails.
template <class G>
double lowest_eigenpair(DataMatrix<G>& data, Lifted<G>& vector) {
  const Eigen::Index nodes = data.graph().nodes();
  const Eigen::Index size = G::dimension * nodes;
  const auto as_column = [&](const double* reals) -> Lifted<G> {
    return Lifted<G>::Map(reinterpret_cast<const typename Lifted<G>::Scalar*>(reals), block_rows<G> * nodes,
                          1);
  };
  const auto solve = [&](const double* in, double* out) {
    Lifted<G> y = as_column(in);
    data.solve(y);
    std::copy_n(reinterpret_cast<const double*>(y.data()), size, out);
  };
  LanczosOperator inverse{size, solve};
  Spectra::SymEigsSolver<LanczosOperator> lanczos(inverse, 1, std::min<Eigen::Index>(12, size));
  lanczos.init();
  if (lanczos.compute(Spectra::SortRule::LargestAlge, 100, 1e-4) < 1) return 0;
  const Eigen::VectorXd reals = lanczos.eigenvectors().col(0);
  vector = as_column(reals.data());
  return 1 / lanczos.eigenvalues()[0];
}

template <class G>
BlockDiagonal<G> multipliers_at(DataMatrix<G>& data, const Lifted<G>& y) {
  Lifted<G> product;
  data.multiply(y, product);
  return block_products(y, product);
}

}  // namespace

template <class G>
double certificate_gap(const Subgraph<G>& graph, const Poses<G>& poses, double cost) {
  // The magnitude of the terms that cancel in the joint matrix's quadratic form.
  double size = 0;
  const auto squared_norm = [&](int node) { return G::position(poses[node]).squaredNorm(); };
  for (int index = 0; index < graph.size(); ++index) {
    const Edge<G>& edge = graph.edge(index);
    size += 4 * edge.kappa + edge.tau * (squared_norm(edge.from) + squared_norm(edge.to));
  }
  return std::max(1e-5 * cost, 4 * std::numeric_limits<double>::epsilon() * size);
}

template <class G>
DualBound<G> dual_bound(DataMatrix<G>& data, const Lifted<G>& y, double gap) {
  const BlockDiagonal<G> multipliers = multipliers_at(data, y);
  const auto rows = static_cast<double>(y.rows());
  const auto proves = [&](double shift) { return data.factor(multipliers, shift); };
  const auto bound = [&](double shift) { return std::max(0.0, block_trace(multipliers) - rows * shift); };

  const double tolerance = gap / rows;
  if (proves(tolerance)) return {bound(tolerance), true, {}};

  // Q is semidefinite, so a shift past the largest multiplier succeeds unless the numbers have overflowed.
  constexpr double growth = 16;
  const double max_shift = 2 * (max_row_sum<G>(multipliers) + tolerance);
  double shift = growth * tolerance;
  while (!proves(shift)) {
    if (!(shift > 0 && shift < max_shift)) return {};
    shift *= growth;
  }
  DualBound<G> result;
  const double sharper = 1.01 * (shift - lowest_eigenpair(data, result.escape));
  result.value = bound(sharper < shift && proves(sharper) ? sharper : shift);
  return result;
}

template <class G>
double coarse_dual_bound(DataMatrix<G>& data, const Lifted<G>& y, double gap, int max_attempts) {
  const BlockDiagonal<G> multipliers = multipliers_at(data, y);
  const double cost = block_trace(multipliers);
  for (int attempt = 0; attempt < max_attempts && gap < cost; ++attempt) {
    if (data.factor(multipliers, gap / static_cast<double>(y.rows()))) return cost - gap;
    gap *= 100;
  }
  return 0;
}

template double certificate_gap(const Subgraph<Se2>&, const Poses<Se2>&, double);
template double certificate_gap(const Subgraph<Se3>&, const Poses<Se3>&, double);
template DualBound<Se2> dual_bound(DataMatrix<Se2>&, const Lifted<Se2>&, double);
template DualBound<Se3> dual_bound(DataMatrix<Se3>&, const Lifted<Se3>&, double);
template double coarse_dual_bound(DataMatrix<Se2>&, const Lifted<Se2>&, double, int);
template double coarse_dual_bound(DataMatrix<Se3>&, const Lifted<Se3>&, double, int);

}  // namespace surefoot
