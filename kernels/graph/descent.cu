#include "kernels/common/launch.cuh"
#include "kernels/graph/cholesky.cuh"
#include "kernels/graph/geometry.cuh"

namespace surefoot::cuda {
namespace {

/// The model that Descender runs on. Every thread of the block makes each call, and gets the same value.
template <class Geometry>
class TeamModel {
 public:
  static constexpr int B = Geometry::size;

  __device__ explicit TeamModel(const GraphTask& task) : task_(task) {}

  __device__ double evaluate() const {
    copy_poses(task_.start, task_.best);
    return cost_of(task_.best);
  }

  __device__ double solve(bool refactor, bool on_trial) const {
    const double* poses = on_trial ? task_.trial : task_.best;
    if (refactor) copy_poses(poses, task_.anchor);
    for_each(task_.edges, [&](int edge) { linearize(edge, poses, refactor); });
    for_each(B * task_.nodes,
             [&](int k) { task_.step[k] = task_.descent[k] = gather_descent(k / B, k % B); });
    if (refactor) {
      cholesky().clear(task_.factor);
      for_each(B * B * task_.nodes, [&](int k) { gather_hessian(k / (B * B), k % B, k / B % B); });
      cholesky().factor();
    }
    cholesky().solve(task_.step, task_.partial);
    double gain = 0;
    for_each(B * task_.nodes, [&](int k) { gain += task_.step[k] * task_.descent[k]; });
    return block_sum(gain);
  }

  __device__ double try_step(bool on_trial, double length) const {
    const double* from = on_trial ? task_.anchor : task_.best;
    for_each(task_.nodes, [&](int node) {
      Geometry::move(from + pose_size * node, task_.step + B * node, length, task_.trial + pose_size * node);
    });
    return cost_of(task_.trial);
  }

  __device__ void accept() const { copy_poses(task_.trial, task_.best); }

  [[nodiscard]] __device__ TeamCholesky<B> cholesky() const { return {task_.pattern, task_.factor}; }

 private:
  static constexpr int pose_size = GraphSizes<B>::pose;
  /// The first rows of an edge's terms: r, J' W r, C' J' W r, J, C, H = J' W J, H C and C' H C.
  enum Term {
    residual = 0,
    gradient_to = B,
    gradient_from = 2 * B,
    jacobian = 3 * B,
    adjoint = jacobian + B * B,
    hessian_to = adjoint + B * B,
    hessian_cross = hessian_to + B * B,
    hessian_from = hessian_cross + B * B
  };

  template <class Visit>
  __device__ static void for_each(int count, Visit visit) {
#pragma unroll 1
    for (int k = threadIdx.x; k < count; k += block_threads) visit(k);
    __syncthreads();
  }

  __device__ void copy_poses(const double* from, double* to) const {
    for_each(pose_size * task_.nodes, [&](int k) { to[k] = from[k]; });
  }

  [[nodiscard]] __device__ EdgeColumn column_of(double* rows, int edge) const {
    return {rows + edge, task_.edges};
  }

  /// product = a' b, where b has this many columns.
  __device__ static void multiply(EdgeColumn a, EdgeColumn b, int columns, EdgeColumn product) {
#pragma unroll 1
    for (int k = 0; k < B * columns; ++k) {
      const EdgeColumn left = a + k % B * B;
      const EdgeColumn right = b + k / B * B;
      double sum = 0;
#pragma unroll 3
      for (int m = 0; m < B; ++m) sum += left[m] * right[m];
      product[k] = sum;
    }
  }

  /// Computes the residual r, and leaves W r in the rows of gradient_from.
  template <bool Linear>
  __device__ EdgeColumn weigh(int edge, const double* poses) const {
    const EdgeColumn terms = column_of(task_.terms, edge);
    const EdgeEnds ends{poses + pose_size * task_.from[edge], poses + pose_size * task_.to[edge],
                        column_of(task_.measured, edge), task_.from[edge] == task_.world};
    Geometry::template residual<Linear>(ends, terms + residual, terms + jacobian, terms + adjoint);
    multiply(column_of(task_.information, edge), terms + residual, 1, terms + gradient_from);
    return terms;
  }

  __device__ double cost_of(const double* poses) const {
    double cost = 0;
    for_each(task_.edges, [&](int edge) {
      const EdgeColumn terms = weigh<false>(edge, poses);
#pragma unroll 1
      for (int k = 0; k < B; ++k) cost += terms[residual + k] * terms[gradient_from + k];
    });
    return block_sum(cost);
  }

  __device__ void linearize(int edge, const double* poses, bool with_hessian) const {
    const EdgeColumn terms = weigh<true>(edge, poses);
    multiply(terms + jacobian, terms + gradient_from, 1, terms + gradient_to);
    multiply(terms + adjoint, terms + gradient_to, 1, terms + gradient_from);
    if (!with_hessian) return;
    multiply(column_of(task_.information, edge), terms + jacobian, B, terms + hessian_cross);
    multiply(terms + jacobian, terms + hessian_cross, B, terms + hessian_to);
    multiply(terms + hessian_to, terms + adjoint, B, terms + hessian_cross);
    multiply(terms + adjoint, terms + hessian_cross, B, terms + hessian_from);
  }

  [[nodiscard]] __device__ double gather_descent(int node, int row) const {
    double sum = 0;
#pragma unroll 1
    for (int k = task_.incident_start[node]; k < task_.incident_start[node + 1]; ++k) {
      const EdgeColumn terms = column_of(task_.terms, task_.incident[k] / 2);
      sum += task_.incident[k] % 2 == 1 ? -terms[gradient_to + row] : terms[gradient_from + row];
    }
    return sum;
  }

  /// One element of the node's diagonal block, and of the blocks below it.
  __device__ void gather_hessian(int node, int row, int column) const {
    double sum = 0;
#pragma unroll 1
    for (int k = task_.incident_start[node]; k < task_.incident_start[node + 1]; ++k) {
      const int edge = task_.incident[k] / 2;
      const bool is_to = task_.incident[k] % 2 == 1;
      const EdgeColumn terms = column_of(task_.terms, edge);
      sum += terms[(is_to ? hessian_to : hessian_from) + B * column + row];
      if ((is_to ? task_.from : task_.to)[edge] < node) continue;
      task_.factor[TeamCholesky<B>::place(task_.link_entry[edge], row, column)] -=
          terms[hessian_cross + (is_to ? B * row + column : B * column + row)];
    }
    task_.factor[TeamCholesky<B>::place(task_.pattern.column_start[node], row, column)] = sum;
  }

  const GraphTask& task_;
};

template <class Geometry>
__device__ void descend_graph(const GraphTask* tasks) {
  __shared__ alignas(GraphTask) char storage[sizeof(GraphTask)];
  auto& task = *reinterpret_cast<GraphTask*>(storage);
  if (threadIdx.x == 0) task = tasks[blockIdx.x];
  __syncthreads();
  TeamModel<Geometry> model(task);
  const DescentEnd end = Descender<TeamModel<Geometry>>(model, task.limits).run();
  if (threadIdx.x == 0) *task.end = end;
  if (end.cost <= task.invert_below) model.cholesky().invert(task.inverse);
}

__global__ void __launch_bounds__(block_threads, 3) graph_planar(const GraphTask* tasks) {
  descend_graph<PlanarGeometry>(tasks);
}

__global__ void __launch_bounds__(block_threads, 2) graph_spatial(const GraphTask* tasks) {
  descend_graph<SpatialGeometry>(tasks);
}

}  // namespace

cudaError_t launch_graph_descent(int block, const GraphTask* tasks, int count, cudaStream_t stream) {
  return launch(block == 3 ? graph_planar : graph_spatial, count, stream, tasks);
}

}  // namespace surefoot::cuda
