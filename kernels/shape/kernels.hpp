#pragma once

#include <cuda_runtime_api.h>

#include "kernels/shape/layout.hpp"

// A warp for each point, or for each query.

namespace surefoot::cuda {

struct ShapeArrays {
  const float* columns;  ///< Six rows of `count`.
  const int* windows;    ///< For each point, the first and the end of those that may be its neighbours.
  float* own;
  float* histograms;
  int count;
  float radius;
};

cudaError_t launch_shape_angles(const ShapeArrays& arrays, cudaStream_t stream);
cudaError_t launch_shape_blend(const ShapeArrays& arrays, cudaStream_t stream);

struct NearestArrays {
  const float* queries;     ///< A row for each.
  const float* candidates;  ///< A column for each.
  TwoNearest* found;
  int query_count;
  int candidate_count;
  int size;
};

cudaError_t launch_shape_nearest(const NearestArrays& arrays, cudaStream_t stream);

}  // namespace surefoot::cuda
