#include "graph/edge_weights.hpp"

#include "math/information.hpp"
#include "math/ldlt.hpp"
#include "math/statistics.hpp"

namespace surefoot {
namespace {

/// The median positive weight among a few hundred edges. The stride is odd, so that a file which alternates
/// two kinds of edge has both sampled.
template <class G, class Weight>
double typical_weight(const std::vector<Edge<G>>& edges, Weight weight_of) {
  std::vector<double> sample;
  for (std::size_t index = 0; index < edges.size(); index += (edges.size() / 200) | 1U) {
    if (const double weight = weight_of(edges[index]); weight > 0) sample.push_back(weight);
  }
  return sample.empty() ? 1 : median(sample);
}

/// An edge's information on its pose `to`, at the measurement.
template <class G>
typename G::Matrix information_on_pose(const Edge<G>& edge) {
  if (edge.model == nullptr) return edge.information.matrix();
  typename G::Matrix jacobian;
  edge.model->residual(edge.measured, &jacobian);
  // A lever arm turns a position into a little information on the rotation, which is of no use to a start.
  jacobian.template topRightCorner<G::dimension, G::dof - G::dimension>().setZero();
  return jacobian.transpose() * edge.information.matrix() * jacobian;
}

}  // namespace

bool set_information(const Mat3& information, Edge<Se2>& edge) {
  Symmetric3 matrix = Symmetric3::of(information);
  const Definiteness definiteness = classify_information(matrix);
  if (definiteness != Definiteness::definite) {
    matrix = project_to_semidefinite(matrix);
    edge.rank = std::min(2, InformationRoot<3>(matrix.matrix()).rank);
  }
  edge.information = edge.model != nullptr ? matrix : matrix.rotated(edge.measured.cos, edge.measured.sin);
  if (edge.model != nullptr) matrix = Symmetric3::of(information_on_pose(edge));
  edge.kappa = matrix.tt;
  const double trace = matrix.xx + matrix.yy;
  edge.tau = trace > 0 ? 2 * matrix.adjugate().tt / trace : 0;
  return definiteness == Definiteness::indefinite;
}

bool set_information(const Mat6& information, Edge<Se3>& edge) {
  InformationRoot<6> root(information);
  const bool indefinite = root.indefinite;
  if (indefinite) root = InformationRoot<6>(project_to_semidefinite(information));
  edge.rank = root.rank;
  edge.information = edge.partial() ? root.rows.transpose() * root.rows : information;
  return indefinite;
}

void set_chordal_weights(Problem<Se2>& problem) {
  problem.typical_kappa = typical_weight(problem.edges, [](const Edge<Se2>& edge) { return edge.kappa; });
  problem.typical_tau = typical_weight(problem.edges, [](const Edge<Se2>& edge) { return edge.tau; });
  for (Edge<Se2>& edge : problem.edges) {
    if (!edge.partial()) continue;
    edge.kappa = std::max(edge.kappa, negligible_weight * problem.typical_kappa);
    edge.tau = std::max(edge.tau, negligible_weight * problem.typical_tau);
  }
}

// Each weight is the inverse of a mean marginal variance, so a part that a free motion changes gets almost
// none.
void set_chordal_weights(Problem<Se3>& problem) {
  const auto mean_entry = [](int first) {
    return [first](const Edge<Se3>& edge) { return edge.information.diagonal().segment<3>(first).mean(); };
  };
  problem.typical_tau = typical_weight(problem.edges, mean_entry(0));
  problem.typical_kappa = typical_weight(problem.edges, mean_entry(3));
  const Mat6 floor = problem.typical_information(negligible_weight);
  for (Edge<Se3>& edge : problem.edges) {
    const Vec6 variances = Ldlt<6>(information_on_pose(edge) + floor).inverse().diagonal();
    edge.tau = 1 / variances.head<3>().mean();
    edge.kappa = 1 / variances.tail<3>().mean();
  }
}

}  // namespace surefoot
