#pragma once

// Reductions over a thread block. They combine in a fixed order, so results repeat bit for bit.

namespace surefoot::cuda {

inline constexpr int warp_threads = 32;
/// Every kernel runs in blocks of this size: eight warps, which divides each architecture's limit per SM.
inline constexpr int block_threads = 256;

/// Every lane calls it and gets the same bits.
template <class Value, class Combine>
__device__ Value warp_reduce(Value value, Combine combine) {
  for (int offset = warp_threads / 2; offset > 0; offset /= 2)
    value = combine(value, __shfl_xor_sync(0xffffffffU, value, offset));
  return value;
}

template <class Value>
__device__ Value warp_sum(Value value) {
  return warp_reduce(value, [](Value a, Value b) { return a + b; });
}

/// Every thread of the block calls it and gets the result. It includes barriers.
template <class Value, class Combine>
__device__ Value block_reduce(Value value, Combine combine) {
  constexpr int warps = block_threads / warp_threads;
  __shared__ Value of_warp[warps];
  value = warp_reduce(value, combine);
  if (threadIdx.x % warp_threads == 0) of_warp[threadIdx.x / warp_threads] = value;
  __syncthreads();
  value = of_warp[0];
  for (int warp = 1; warp < warps; ++warp) value = combine(value, of_warp[warp]);
  __syncthreads();
  return value;
}

template <class Real>
__device__ Real block_sum(Real value) {
  return block_reduce(value, [](Real a, Real b) { return a + b; });
}

template <class Real>
__device__ Real block_max(Real value) {
  return block_reduce(value, [](Real a, Real b) { return fmax(a, b); });
}

/// The elements that one thread takes: first, first + step, and so on.
struct Share {
  int first;
  int step;
};

__device__ inline Share share_of_block() { return {static_cast<int>(threadIdx.x), block_threads}; }

__device__ inline Share share_of_grid() {
  return {static_cast<int>(blockIdx.x * block_threads + threadIdx.x),
          static_cast<int>(gridDim.x * block_threads)};
}

}  // namespace surefoot::cuda
