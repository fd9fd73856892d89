#pragma once

#include "backend/gnc.hpp"
#include "cuda/gpu.hpp"

namespace surefoot::cuda {

/// Problems that fit a thread block go together, in as few launches as device memory allows. The others, and
/// any on which conjugate gradients fail, go one at a time through cuSPARSE and cuSOLVER.
std::vector<GncSolution> solve_gnc(Gpu& gpu, GncBatch batch, const GncSchedule& schedule, Monitor& monitor);

}  // namespace surefoot::cuda
