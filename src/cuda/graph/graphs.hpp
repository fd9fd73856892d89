#pragma once

#include "backend/graph.hpp"
#include "cuda/gpu.hpp"

namespace surefoot::cuda {

void solve_graphs(Gpu& gpu, std::span<const AnyGraphJob> jobs, Monitor& monitor);

}  // namespace surefoot::cuda
