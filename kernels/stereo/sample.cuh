#pragma once

#include "kernels/common/block_reduce.cuh"
#include "kernels/stereo/kernels.hpp"

// A block draws the sample that kernels/stereo/layout.hpp defines.

namespace surefoot::cuda {

/// For one warp. Each draw depends on the last, so every lane follows the whole sum and keeps its own match's
/// outcome. That draws exactly the same matches as the CPU.
__device__ inline int draw_matches(const SearchTask& task) {
  const int lane = static_cast<int>(threadIdx.x);
  const float stride = task.sampling.stride;
  int taken = 0;
  float gathered = 0;
#pragma unroll 1
  for (int column = lane; column < task.pitch; column += warp_threads) {
    const float own = task.weights[column];
    float kept = 0;
#pragma unroll 4
    for (int k = 0; k < warp_threads; ++k) {
      const float weight = __shfl_sync(0xffffffffU, own, k);
      gathered += weight;
      const bool takes = weight > 0 && gathered >= stride;
      kept = takes && k == lane ? gathered : kept;
      gathered = takes ? 0 : gathered;
    }
    const unsigned takers = __ballot_sync(0xffffffffU, kept > 0);
    const int place = taken + __popc(takers & ((1U << lane) - 1));
    if (kept > 0 && place < task.sampling.max_count) {
      task.drawn[place] = column;
      task.output[place] = kept;
    }
    taken += __popc(takers);
  }
  return min(taken, task.sampling.max_count);
}

/// Each thread ranks one disparity among the others.
__device__ inline float typical_disparity(const SearchTask& task, int count) {
  static_assert(block_threads >= 256);
  __shared__ float values[block_threads];
  __shared__ float typical;
  const int thread = static_cast<int>(threadIdx.x);
  const int spacing = stereo::typical_spacing(count);
  const int size = (count + spacing - 1) / spacing;
  if (thread < size) values[thread] = task.points[2 * task.pitch + task.drawn[thread * spacing]];
  __syncthreads();
  if (thread < size) {
    const float own = values[thread];
    int rank = 0;
#pragma unroll 4
    for (int k = 0; k < size; ++k) rank += values[k] < own || (values[k] == own && k < thread) ? 1 : 0;
    if (rank == size / 3) typical = fmaxf(own, task.sampling.min_disparity);
  }
  __syncthreads();
  return typical;
}

/// Fills the work rows with the drawn matches and their leverage weights, and pads them.
__device__ inline void gather_sample(const SearchTask& task, int count) {
  const float typical = typical_disparity(task, count);
  const int pitch = stereo::pitch_of(count);
#pragma unroll 1
  for (int k = static_cast<int>(threadIdx.x); k < pitch; k += block_threads) {
    float point[stereo::point_rows] = {};
    if (k < count) {
      const float* source = task.points + task.drawn[k];
      for (int row = 0; row < stereo::point_rows; ++row) point[row] = source[row * task.pitch];
    } else {
      task.output[k] = 0;
    }
    for (int row = 0; row < stereo::point_rows; ++row) task.work[row * pitch + k] = point[row];
    task.work[stereo::point_rows * pitch + k] =
        stereo::leverage_weight(task.output[k], point[2], point[5], typical, task.sampling.min_disparity);
  }
}

}  // namespace surefoot::cuda
