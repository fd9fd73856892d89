#pragma once

#include "backend/stereo.hpp"

namespace surefoot::cpu {

Split split_matches(const SplitJob& job, const SplitBatch& batch);
stereo::Fit fit_motion(const FitJob& job);

}  // namespace surefoot::cpu
