#include "pose_graph/spatial/spatial_solver.hpp"

#include <numeric>

#include "backend/call.hpp"
#include "pose_graph/spatial/chordal_start.hpp"

namespace surefoot {
namespace {

/// The logarithm and g2o's residual have optima a ten-thousandth of the cost apart; this is well below that.
constexpr double spatial_tolerance = 1e-6;

class LogCost final : public Cost<Rigids, SpatialEquations> {
 public:
  /// `pull` draws the free groups to their initial values, relative to a typical edge.
  LogCost(const SpatialSubgraph& graph, const FreePoses& free, double pull) : graph_(&graph), free_(&free) {
    const SpatialProblem& problem = *graph.problem;
    for (const int node : free.leaders) {
      if (pull == 0 || problem.vertex[node] == nullptr) continue;
      pulls_.push_back({.to = node,
                        .measured = problem.to_frame(problem.vertex[node]->T_world_pose),
                        .information = (pull * problem.typical_weights()).asDiagonal()});
    }
  }

  [[nodiscard]] double evaluate(const Rigids& poses) const override {
    double cost = 0;
    for_each_edge([&](int /*index*/, const SpatialEdge& edge) {
      const Vec6 residual = spatial_residual(edge, poses);
      cost += residual.dot(edge.information * residual);
    });
    return cost;
  }

  void linearize(const Rigids& poses, SpatialEquations& equations) const override {
    equations.matrix.clear();
    assemble(poses, equations, true);
    const Block6 damping = block_of((damping_strength * graph_->problem->typical_weights()).asDiagonal());
    for (const int node : free_->leaders) equations.matrix.add_diagonal(node, damping);
    equations.matrix.factor();
  }

  void update_gradient(const Rigids& poses, SpatialEquations& equations) const override {
    assemble(poses, equations, false);
  }

 private:
  /// A pull has no place among the links, and comes with the index -1.
  template <class Visit>
  void for_each_edge(Visit visit) const {
    for (int index = 0; index < graph_->size(); ++index) visit(index, graph_->edge(index));
    for (const SpatialEdge& pull : pulls_) visit(-1, pull);
  }

  void assemble(const Rigids& poses, SpatialEquations& equations, bool with_hessian) const {
    std::ranges::fill(equations.descent, 0.0);
    for_each_edge([&](int index, const SpatialEdge& edge) {
      const LinearEdge linear(edge, poses);
      const Vec6 force = linear.by_to.transpose() * (edge.information * linear.residual);
      Vec6::Map(&equations.descent[6 * edge.to]) -= force;
      Vec6::Map(&equations.descent[6 * edge.from]) += linear.carry.transpose() * force;
      if (with_hessian)
        equations.add_stiffness(index, {edge.from, edge.to}, linear.by_to, linear.carry, edge.information);
    });
  }

  const SpatialSubgraph* graph_;
  const FreePoses* free_;
  std::vector<SpatialEdge> pulls_;
};

void snap_held_poses(const SpatialProblem& problem, Rigids& poses) {
  for (const SpatialEdge& pin : std::span(problem.edges).subspan(problem.measured_edges)) {
    if (pin.holds) poses[pin.to] = pin.measured;
  }
}

}  // namespace

void SpatialEquations::add_stiffness(int index, Link link, const Mat6& by_to, const Mat6& carry,
                                     const Mat6& weight) {
  if (link.from == SpatialProblem::world)
    return matrix.add_diagonal(link.to, block_of(by_to.transpose() * weight * by_to));
  EdgeBlocks<6> edge;
  for (int column = 0; column < 6; ++column) {
    double* place = &edge[column * block_stride<6>];
    for (int row = 0; row < block_stride<6>; ++row) {
      place[row] = row < 6 ? by_to(column, row) : 0;
      place[row + block_size<6>] = row < 6 ? weight(row, column) : 0;
      place[row + 2 * block_size<6>] = row < 6 ? carry(column, row) : 0;
    }
  }
  matrix.add_edge(index, link, edge);
}

double SpatialEquations::solve() {
  step_ = descent;
  matrix.solve(step_);
  return std::transform_reduce(step_.begin(), step_.end(), descent.begin(), 0.0);
}

void SpatialEquations::take_step(const Rigids& from, double length, Rigids& to) const {
  to.resize(from.size());
  for (std::size_t node = 0; node < from.size(); ++node)
    to[node] = from[node] * exp_se3(length * Vec6(&step_[6 * node]));
}

SpatialSolver::SpatialSolver(const SpatialSubgraph& graph) : graph_(&graph), equations_(graph.pattern) {
  for (const SpatialEdge& pin : std::span(graph.problem->edges).subspan(graph.problem->measured_edges)) {
    if (pin.holds) equations_.matrix.hold(pin.to);
  }
}

void solve_on_host(SpatialJob& job, Monitor& monitor) {
  job.result = descend(LogCost(*job.graph, {}, 0), *job.equations, job.limits, monitor, *job.poses);
  if (job.result.cost <= job.invert_below) job.equations->matrix.invert();
}

void SpatialSolver::start(Rigids& poses, double good_cost) const {
  const LogCost cost(*graph_, free_, 0);
  if (!poses.empty()) snap_held_poses(*graph_->problem, poses);
  const double given = poses.empty() ? HUGE_VAL : cost.evaluate(poses);
  if (given <= good_cost) return;
  Rigids cold = chordal_start(*graph_);
  snap_held_poses(*graph_->problem, cold);
  if (poses.empty() || !(given <= cost.evaluate(cold))) poses = std::move(cold);
}

void SpatialSolver::improve(int max_iterations, Call& call, Rigids& poses, double invert_below) {
  const DescentLimits limits{max_iterations, spatial_tolerance, negligible_cost(*graph_)};
  free_ = find_free_poses(*graph_, poses);
  if (!free_.leaders.empty()) {
    descent_ = descend(LogCost(*graph_, free_, 0), equations_, limits, call.monitor(), poses);
    return;
  }
  SpatialJob job{{graph_, &poses, &equations_, limits, invert_below}};
  call.solve_graph(&job, graph_->pattern);
  descent_ = std::move(job.result);
  if (invert_below >= 0 && descent_.linearized_at.empty()) linearize(poses);
}

void SpatialSolver::solve(int max_iterations, Call& call, Rigids& poses) {
  start(poses);
  improve(max_iterations, call, poses);
  if (free_.leaders.empty()) return;
  Monitor& monitor = call.monitor();
  const double negligible = negligible_cost(*graph_);
  for (const double pull : pull_strengths)
    descend(LogCost(*graph_, free_, pull), equations_, {max_iterations, 1e-14, negligible}, monitor, poses);
  descent_ = descend(LogCost(*graph_, free_, 0), equations_, {max_iterations, spatial_tolerance, negligible},
                     monitor, poses);
}

void SpatialSolver::linearize(const Rigids& poses) {
  free_ = find_free_poses(*graph_, poses);
  LogCost(*graph_, free_, 0).linearize(descent_.linearized_at = poses, equations_);
}

}  // namespace surefoot
