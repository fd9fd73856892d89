#pragma once

/// Marks per-element maths that the CUDA kernels and the CPU backend share. It is always inlined, so that on
/// the CPU it takes on its caller's vector instructions.
#ifdef __CUDACC__
#define SUREFOOT_HOST_DEVICE __host__ __device__ inline
#define SUREFOOT_UNROLL
#else
#define SUREFOOT_HOST_DEVICE [[gnu::always_inline]] inline
#define SUREFOOT_UNROLL _Pragma("GCC unroll 32")
#endif
