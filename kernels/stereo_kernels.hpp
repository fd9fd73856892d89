#pragma once

#include <cuda_runtime_api.h>

#include "kernels/stereo_math.hpp"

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

}  // namespace surefoot::cuda
