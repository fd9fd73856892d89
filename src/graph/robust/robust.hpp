#pragma once

#include "graph/job.hpp"

namespace surefoot {

/// The default method, for a batch. docs/robust-method.md derives it.
template <class G>
void solve_robust(Call& call, std::span<Job<G>> jobs, const OptimizeOptions& options);

}  // namespace surefoot
