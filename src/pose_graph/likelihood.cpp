#include "pose_graph/likelihood.hpp"

#include "backend/call.hpp"

namespace surefoot {
namespace {

Symmetric3 typical_weight_times(const PlanarProblem& problem, double factor) {
  return Symmetric3{problem.typical_tau, 0, 0, problem.typical_tau, 0, problem.typical_kappa} * factor;
}

class G2oCost final : public PlanarCost {
 public:
  G2oCost(const Subgraph& graph, const FreePoses& free, double pull)
      : graph_(&graph), free_(&free), pull_(typical_weight_times(*graph.problem, pull)) {}

  [[nodiscard]] double evaluate(const Frames& poses) const override {
    double cost = chi2(*graph_, poses);
    for (const int node : free_->leaders) cost += pull_.quadratic(displacement(node, poses));
    return cost;
  }

  void linearize(const Frames& poses, NormalEquations& equations) const override {
    equations.matrix.clear();
    assemble<true>(poses, equations);
    for (const int node : free_->leaders) equations.matrix.add_diagonal(node, to_block(pull_));
    damp_free_poses(*graph_->problem, *free_, equations);
    equations.matrix.factor();
  }

  void update_gradient(const Frames& poses, NormalEquations& equations) const override {
    assemble<false>(poses, equations);
  }

 private:
  template <bool WithHessian>
  void assemble(const Frames& poses, NormalEquations& equations) const {
    equations.clear_gradient();
    for (int index = 0; index < graph_->size(); ++index) {
      const PlanarEdge& edge = graph_->edge(index);
      const Link link{edge.from, edge.to};
      const Frame a = poses[edge.from];
      const double dx = poses[edge.to].x - a.x;
      const double dy = poses[edge.to].y - a.y;
      const Eigen::Vector3d r = edge_residual(edge, poses);
      const Symmetric3& w = edge.information;
      const double fx = w.xx * r[0] + w.xy * r[1] + w.xt * r[2];
      const double fy = w.xy * r[0] + w.yy * r[1] + w.yt * r[2];
      const double torque = w.xt * r[0] + w.yt * r[1] + w.tt * r[2];
      equations.add_force(link, dx, dy, {a.cos * fx - a.sin * fy, a.sin * fx + a.cos * fy, torque});
      if constexpr (WithHessian) equations.add_stiffness(index, link, dx, dy, w.rotated(a.cos, a.sin));
    }
    for (const int node : free_->leaders)
      equations.descent(node) -= pull_.matrix() * displacement(node, poses);
  }

  [[nodiscard]] Eigen::Vector3d displacement(int node, const Frames& poses) const {
    const Vertex2d* vertex = graph_->problem->vertex[node];
    if (vertex == nullptr) return Eigen::Vector3d::Zero();
    const Frame initial = graph_->problem->to_frame(vertex->T_world_pose);
    return {poses[node].x - initial.x, poses[node].y - initial.y,
            wrap_angle(poses[node].theta - initial.theta)};
  }

  const Subgraph* graph_;
  const FreePoses* free_;
  Symmetric3 pull_;
};

std::span<const PlanarEdge> pins_of(const PlanarProblem& problem) {
  return std::span(problem.edges).subspan(problem.measured_edges);
}

}  // namespace

double chi2(const Subgraph& graph, const Frames& poses) {
  double sum = 0;
  for (int index = 0; index < graph.size(); ++index) {
    const PlanarEdge& edge = graph.edge(index);
    sum += edge.information.quadratic(edge_residual(edge, poses));
  }
  return sum < 0 ? 0 : sum;
}

void snap_to_pins(const PlanarProblem& problem, Frames& poses) {
  for (const PlanarEdge& pin : pins_of(problem)) poses[pin.to] = pin.measured;
}

NormalEquations pinned_equations(const Subgraph& graph) {
  NormalEquations equations(graph.pattern);
  for (const PlanarEdge& pin : pins_of(*graph.problem)) equations.matrix.hold(pin.to);
  return equations;
}

void damp_free_poses(const PlanarProblem& problem, const FreePoses& free, NormalEquations& equations) {
  const Block3 damping = to_block(typical_weight_times(problem, damping_strength));
  for (const int node : free.leaders) equations.matrix.add_diagonal(node, damping);
}

void solve_on_host(PlanarJob& job, Monitor& monitor) {
  job.result = descend(G2oCost(*job.graph, {}, 0), *job.equations, job.limits, monitor, *job.poses);
  if (job.result.cost <= job.invert_below) job.equations->matrix.invert();
}

const Descent& LikelihoodSolver::solve(DescentLimits limits, Call& call, Frames& poses, double invert_below) {
  snap_to_pins(*graph_->problem, poses);
  limits.absolute += negligible_cost(*graph_);
  free_ = find_free_poses(*graph_, poses);
  if (free_.leaders.empty()) {
    PlanarJob job{{graph_, &poses, &equations_, limits, invert_below}};
    call.solve_graph(&job, graph_->pattern);
    descent_ = std::move(job.result);
    if (invert_below >= 0 && descent_.linearized_at.empty()) linearize(poses);
    return descent_;
  }
  const DescentLimits to_the_end{limits.max_iterations, 1e-14, limits.absolute};
  for (const double pull_strength : pull_strengths)
    descend(G2oCost(*graph_, free_, pull_strength), equations_, to_the_end, call.monitor(), poses);
  descent_ = descend(G2oCost(*graph_, free_, 0), equations_, limits, call.monitor(), poses);
  return descent_;
}

void LikelihoodSolver::linearize(const Frames& poses) {
  free_ = find_free_poses(*graph_, poses);
  G2oCost(*graph_, free_, 0).linearize(descent_.linearized_at = poses, equations_);
}

}  // namespace surefoot
