#pragma once

#include "runtime/call.hpp"
#include "surefoot/optimize.hpp"

namespace surefoot {

/// The public reoptimize(), inside a call that is running. Progress goes to the call's monitor, not to
/// `options.progress`, and the result has no time or backend. Throws Error for an invalid graph.
OptimizeResult3d reoptimize(Call& call, const PoseGraph3d& graph, const OptimizeResult3d& previous,
                            const OptimizeOptions& options = {});

}  // namespace surefoot
