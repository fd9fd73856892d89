#pragma once

#include <filesystem>

#include "graph/online/estimator.hpp"

// The saved form of an online graph. docs/online.md has its layout. Both throw Error with the file's name.

namespace surefoot {

template <class G>
void save_archive(const std::filesystem::path& path, OnlineEstimator<G>& estimator);

/// Into an estimator that is empty.
template <class G>
void load_archive(const std::filesystem::path& path, OnlineEstimator<G>& estimator);

}  // namespace surefoot
