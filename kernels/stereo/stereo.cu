#include "kernels/common/launch.cuh"
#include "kernels/stereo/kernels.hpp"
#include "kernels/stereo/sample.cuh"

namespace surefoot::cuda {
namespace {

using Real = float;

SUREFOOT_HOST_DEVICE float fetch(const float* place) { return *place; }
SUREFOOT_HOST_DEVICE void put(float value, float* place) { *place = value; }
SUREFOOT_HOST_DEVICE float larger(float a, float b) { return fmaxf(a, b); }
SUREFOOT_HOST_DEVICE float smaller(float a, float b) { return fminf(a, b); }
SUREFOOT_HOST_DEVICE float where_above(float a, float b, float value) { return a > b ? value : 0; }

#include "kernels/stereo/fit-inl.hpp"
#include "kernels/stereo/split-inl.hpp"

struct BlockTeam {
  static constexpr int warps = block_threads / warp_threads;
  static constexpr int max_sums = stereo::gram_sums;

  /// A volatile read. Otherwise the compiler keeps every address that depends on it in a register.
  [[nodiscard]] __device__ static int rank() {
    unsigned thread = 0;
    asm volatile("mov.u32 %0, %%tid.x;" : "=r"(thread));
    return static_cast<int>(thread % block_threads);
  }
  [[nodiscard]] __device__ static int size() { return block_threads; }
  __device__ static void sync() { __syncthreads(); }

  /// A thread takes the same columns in every pass, so those need no barrier.
  template <class Pass>
  __device__ void sweep(const Pass& pass, int pitch, double* totals) const {
    float sums[Pass::sums + 1] = {};
#pragma unroll 1
    for (int column = rank(); column < pitch; column += block_threads) {
      // Keeps the compiler from holding a pass's 64 shared factors in registers that it does not have.
      asm volatile("" ::: "memory");
      pass(column, sums);
    }
    if constexpr (Pass::sums > 0) add_up<Pass::sums>(sums, totals);
    sync();
  }

  template <int Count>
  __device__ void add_up(const float* sums, double* totals) const {
    const int thread = rank();
#pragma unroll
    for (int k = 0; k < Count; ++k) {
      const float sum = warp_sum(sums[k]);
      if (thread % warp_threads == 0) of_warp[thread / warp_threads][k] = sum;
    }
    sync();
    if (thread < Count) {
      double total = 0;
      for (int warp = 0; warp < warps; ++warp) total += of_warp[warp][thread];
      totals[thread] = total;
    }
  }

  float (*of_warp)[max_sums];
};

__global__ void __launch_bounds__(block_threads, 3)
    stereo_split(const stereo::SplitArrays* frames, stereo::SplitPlan plan, stereo::SplitSums* results) {
  __shared__ stereo::SplitState state;
  __shared__ float of_warp[BlockTeam::warps][BlockTeam::max_sums];
  __shared__ stereo::SplitArrays arrays;
  if (threadIdx.x == 0) arrays = frames[blockIdx.x];
  __syncthreads();
  split_frame(BlockTeam{of_warp}, arrays, plan, state, results[blockIdx.x]);
}

__global__ void __launch_bounds__(block_threads, 3) stereo_fit(const FitTask* tasks, stereo::Fit* results) {
  __shared__ stereo::FitState state;
  __shared__ float of_warp[BlockTeam::warps][BlockTeam::max_sums];
  const FitTask& task = tasks[blockIdx.x];
  fit_frame(BlockTeam{of_warp}, task.arrays, task.start, task.schedule, state);
  if (threadIdx.x == 0) results[blockIdx.x] = state.fit;
}

__global__ void __launch_bounds__(block_threads, 3)
    stereo_search(const SearchTask* tasks, SearchEnd* results) {
  __shared__ stereo::FitState state;
  __shared__ float of_warp[BlockTeam::warps][BlockTeam::max_sums];
  __shared__ stereo::FitArrays arrays;
  __shared__ int count;
  const SearchTask& task = tasks[blockIdx.x];
  const int drawn = threadIdx.x < warp_threads ? draw_matches(task) : 0;
  if (threadIdx.x == 0) {
    const int pitch = stereo::pitch_of(drawn);
    results[blockIdx.x].count = count = drawn;
    arrays = {task.work, task.work + stereo::point_rows * pitch, task.output + pitch, pitch};
  }
  __syncthreads();
  if (count < task.sampling.min_count) return;
  gather_sample(task, count);
  fit_frame(BlockTeam{of_warp}, arrays, task.start, task.schedule, state);
  if (threadIdx.x == 0) results[blockIdx.x].fit = state.fit;
}

}  // namespace

cudaError_t launch_stereo_split(const stereo::SplitArrays* frames, int count, const stereo::SplitPlan& plan,
                                stereo::SplitSums* results, cudaStream_t stream) {
  return launch(stereo_split, count, stream, frames, plan, results);
}

cudaError_t launch_stereo_fit(const FitTask* tasks, int count, stereo::Fit* results, cudaStream_t stream) {
  return launch(stereo_fit, count, stream, tasks, results);
}

cudaError_t launch_stereo_search(const SearchTask* tasks, int count, SearchEnd* results,
                                 cudaStream_t stream) {
  return launch(stereo_search, count, stream, tasks, results);
}

}  // namespace surefoot::cuda
