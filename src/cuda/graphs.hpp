#pragma once

#include "backend/hot_paths.hpp"
#include "cuda/gpu.hpp"

namespace surefoot::cuda {

void solve_graphs(Gpu& gpu, std::span<const GraphJob> jobs, Monitor& monitor);

}  // namespace surefoot::cuda
