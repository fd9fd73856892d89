#pragma once

#include "factors/normal_equations.hpp"

namespace surefoot {

/// The residual that Edge3d and Prior3d document.
Vec6 edge_residual(const Edge<Se3>& edge, const Poses<Se3>& poses);

template <>
Linearized<Se3>::Linearized(const Edge<Se3>& edge, const Poses<Se3>& poses);

/// Adds an edge's gradient, and its Gauss-Newton Hessian if asked. `index` is its link, unless it is a prior.
template <bool WithHessian>
void add_edge(int index, const Edge<Se3>& edge, const Poses<Se3>& poses, NormalEquations<Se3>& equations) {
  add_linearized<WithHessian>(index, edge, poses, equations);
}

/// g2o's cost for an error pose, under information in Surefoot's convention.
double g2o_cost(const Rigid& error, const Mat6& information);

/// The edge's share of the chi2 that results report, which is g2o's. A partial edge counts by its own
/// residual, because g2o's would charge for its free motion.
double reported_cost(const Edge<Se3>& edge, const Poses<Se3>& poses);

}  // namespace surefoot
