#pragma once

#include "backend/stereo.hpp"

namespace surefoot {

/// Draws the sample, and runs a backend's `fit` on it.
Searched search_on_host(const SearchJob& job, stereo::Fit (*fit)(const FitJob&));

}  // namespace surefoot
