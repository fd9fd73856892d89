#pragma once

#include "backend/stereo.hpp"

namespace surefoot::reference {

Split split_matches(const SplitJob& job, const SplitBatch& batch);
stereo::Fit fit_motion(const FitJob& job);
Searched search_motion(const SearchJob& job);

}  // namespace surefoot::reference
