#pragma once

#include "graph/job.hpp"
#include "runtime/call.hpp"

namespace surefoot {

/// Algorithm 1 of the DEGNC-LAF paper, for a batch.
void solve_degnc_laf(Call& call, std::span<Job<Se2>> jobs);

}  // namespace surefoot
