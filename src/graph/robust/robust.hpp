#pragma once

#include "graph/job.hpp"
#include "runtime/call.hpp"

namespace surefoot {

/// The default method, for a batch. docs/pose-graphs.md explains its steps.
void solve_robust(Call& call, std::span<Job<Se2>> jobs, const OptimizeOptions& options);

}  // namespace surefoot
