#include "factors/graph_cost.hpp"

namespace surefoot {

template <class G>
double GraphCost<G>::evaluate(const Poses<G>& poses) const {
  double cost = 0;
  for (int link = 0; link < edges_.size(); ++link) cost += edge_chi2(edges_[link], poses);
  for (const Edge<G>& prior : regularization_.priors) cost += edge_chi2(prior, poses);
  // Rounding can make a semidefinite form negative.
  return cost < 0 ? 0 : cost;
}

template <class G>
void GraphCost<G>::linearize(const Poses<G>& poses, NormalEquations<G>& equations) const {
  equations.matrix.clear();
  assemble<true>(poses, equations);
  for (const int node : regularization_.damped)
    equations.matrix.add_diagonal(node, to_block(regularization_.damping));
  equations.matrix.factor();
}

template <class G>
void GraphCost<G>::update_gradient(const Poses<G>& poses, NormalEquations<G>& equations) const {
  assemble<false>(poses, equations);
}

template <class G>
template <bool WithHessian>
void GraphCost<G>::assemble(const Poses<G>& poses, NormalEquations<G>& equations) const {
  equations.clear_gradient();
  for (int link = 0; link < edges_.size(); ++link)
    add_edge<WithHessian>(link, edges_[link], poses, equations);
  for (const Edge<G>& prior : regularization_.priors) add_edge<WithHessian>(-1, prior, poses, equations);
}

template class GraphCost<Se2>;
template class GraphCost<Se3>;

}  // namespace surefoot
