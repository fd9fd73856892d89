#pragma once

#include "factors/descent.hpp"
#include "factors/se2_edge.hpp"
#include "factors/se3_edge.hpp"

namespace surefoot {

template <class G>
double edge_chi2(const Edge<G>& edge, const Poses<G>& poses) {
  return G::quadratic(edge.information, edge_residual(edge, poses));
}

/// The same under the chordal weights, which unlike the full information have no stiff direction.
template <class G>
double isotropic_chi2(const Edge<G>& edge, const Poses<G>& poses) {
  if (edge.partial()) return edge_chi2(edge, poses);
  const typename G::Vector residual = edge_residual(edge, poses);
  return edge.tau * residual.template head<G::dimension>().squaredNorm() +
         edge.kappa * residual.template tail<G::dof - G::dimension>().squaredNorm();
}

/// What keeps the equations regular along directions that no edge measures.
template <class G>
struct Regularization {
  std::vector<Edge<G>> priors;  ///< Added to the cost.
  std::vector<int> damped;      ///< Nodes whose Hessian block gets `damping`, which leaves the cost as it is.
  typename G::Symmetric damping = G::diagonal(0, 0);
};

/// The sum of the edges' chi2, with Gauss-Newton's Hessian.
template <class G>
class GraphCost final : public Cost<G> {
 public:
  explicit GraphCost(EdgeList<G> edges, Regularization<G> regularization = {})
      : edges_(edges), regularization_(std::move(regularization)) {}

  [[nodiscard]] double evaluate(const Poses<G>& poses) const override;
  void linearize(const Poses<G>& poses, NormalEquations<G>& equations) const override;
  void update_gradient(const Poses<G>& poses, NormalEquations<G>& equations) const override;

 private:
  template <bool WithHessian>
  void assemble(const Poses<G>& poses, NormalEquations<G>& equations) const;

  EdgeList<G> edges_;
  Regularization<G> regularization_;
};

extern template class GraphCost<Se2>;
extern template class GraphCost<Se3>;

}  // namespace surefoot
