#pragma once

#include "backend/gnc.hpp"
#include "cuda/gnc/transfer.hpp"

namespace surefoot::cuda {

/// GNC on one problem over the whole GPU. The problem stays on the device; the host steers the loop and reads
/// back only sums. It solves by cuSPARSE until that fails, and from then on, or from the start if `direct`,
/// by cuSOLVER.
GncSolution solve_large(Gpu& gpu, const PackedGnc& problem, const GncSchedule& schedule, bool direct,
                        Monitor& monitor);

}  // namespace surefoot::cuda
