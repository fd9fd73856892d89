#include "graph/robust/cauchy.hpp"

#include "core/random.hpp"
#include "graph/solver.hpp"

namespace surefoot {
namespace {

/// Only a start is needed, and reweighting converges slowly at the end.
constexpr int max_cauchy_iterations = 30;
/// Multiply the odometry's variance, stage by stage.
constexpr std::array odometry_loosenings{30.0, 1.0};
/// Block multiply-adds of one factorisation, for each edge of the problem. Clean graphs take 5 to 100; false
/// closures fill the factor far more.
constexpr double max_cauchy_updates = 60;

template <class G>
class CauchyCost final : public Cost<G> {
 public:
  CauchyCost(const Subgraph<G>& graph, double scale, double loosening, const FreePoses& free)
      : graph_(&graph),
        scale_(scale),
        loosening_(loosening),
        regularization_(regularization_of(*graph.problem, free)) {}

  [[nodiscard]] double evaluate(const Poses<G>& poses) const override {
    double cost = 0;
    for (int link = 0; link < graph_->size(); ++link) {
      const double chi2 = edge_chi2(graph_->edge(link), poses);
      cost += is_tested(graph_->edge(link)) ? scale_ * std::log1p(chi2 / scale_) : chi2 / loosening_;
    }
    return cost;
  }

  void linearize(const Poses<G>& poses, NormalEquations<G>& equations) const override {
    equations.matrix.clear();
    assemble<true>(poses, equations);
    for (const int node : regularization_.damped)
      equations.matrix.add_diagonal(node, to_block(regularization_.damping));
    equations.matrix.factor();
  }

  void update_gradient(const Poses<G>& poses, NormalEquations<G>& equations) const override {
    assemble<false>(poses, equations);
  }

 private:
  template <bool WithHessian>
  void assemble(const Poses<G>& poses, NormalEquations<G>& equations) const {
    equations.clear_gradient();
    for (int link = 0; link < graph_->size(); ++link) {
      Edge<G> edge = graph_->edge(link);
      edge.information =
          edge.information * (1 / (is_tested(edge) ? 1 + edge_chi2(edge, poses) / scale_ : loosening_));
      add_edge<WithHessian>(link, edge, poses, equations);
    }
  }

  const Subgraph<G>* graph_;
  double scale_;
  double loosening_;
  Regularization<G> regularization_;
};

/// `base` and a random share of the closures, halved until the factor is small. Lone ones go first.
template <class G>
EdgeMask affordable_edges(const Screening<G>& screening, const EdgeMask& base) {
  const Problem<G>& problem = *screening.problem;
  for (double share = 1;; share /= 2) {
    EdgeMask kept = base;
    Random random(1);
    for (const Cluster& cluster : screening.clusters) {
      const bool favoured = cluster.is_supported() || problem.edges[cluster.edges.front()].partial();
      for (const int edge : cluster.edges)
        kept[edge] |= random.uniform() < (favoured ? share : share * share);
    }
    const double updates = factor_updates(problem, kept_positions(kept));
    if (updates <= max_cauchy_updates * static_cast<double>(problem.edges.size()) || kept == base)
      return kept;
  }
}

}  // namespace

template <class G>
void descend_cauchy(const Screening<G>& screening, const EdgeMask& base, double scale, Monitor& monitor,
                    Poses<G>& poses) {
  const Subgraph<G> graph(*screening.problem, affordable_edges(screening, base));
  snap_to_pins(*graph.problem, poses);
  Solver<G> solver(graph);
  const FreePoses free = find_free_poses(graph, poses);
  for (const double loosening : odometry_loosenings) {
    descend(CauchyCost<G>(graph, scale, loosening, free), solver.equations(),
            {max_cauchy_iterations, 0, 0.1 * scale}, monitor, poses);
  }
}

template void descend_cauchy(const Screening<Se2>&, const EdgeMask&, double, Monitor&, Poses<Se2>&);
template void descend_cauchy(const Screening<Se3>&, const EdgeMask&, double, Monitor&, Poses<Se3>&);

}  // namespace surefoot
