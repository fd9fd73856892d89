#pragma once

#include <cuda_runtime_api.h>

#include "kernels/stereo/math.hpp"

// A block for each frame runs all of its iterations.

namespace surefoot::cuda {

cudaError_t launch_stereo_split(const stereo::SplitArrays* frames, int count, const stereo::SplitPlan& plan,
                                stereo::SplitSums* results, cudaStream_t stream);

struct FitTask {
  stereo::FitArrays arrays;
  stereo::Motion start;
  stereo::Schedule schedule;
};

cudaError_t launch_stereo_fit(const FitTask* tasks, int count, stereo::Fit* results, cudaStream_t stream);

/// The sample's points, and its leverage weights.
inline constexpr int search_work_rows = stereo::point_rows + 1;
/// The sample's weights, and its residuals.
inline constexpr int search_output_rows = 2;

/// Work and output have room for rows of the largest sample's pitch, and get rows of the actual one's.
struct SearchTask {
  const float* points;
  const float* weights;
  int* drawn;  ///< A row, for the columns of the sample.
  float* work;
  float* output;
  int pitch;
  stereo::Sampling sampling;
  stereo::Motion start;
  stereo::Schedule schedule;
};

struct SearchEnd {
  stereo::Fit fit;
  int count;  ///< Of the sample.
};

cudaError_t launch_stereo_search(const SearchTask* tasks, int count, SearchEnd* results, cudaStream_t stream);

}  // namespace surefoot::cuda
