#pragma once

#include "backend/stereo.hpp"
#include "core/monitor.hpp"
#include "cuda/gpu.hpp"

namespace surefoot::cuda {

std::vector<Split> split_matches(Gpu& gpu, const SplitBatch& batch, Monitor& monitor);
std::vector<stereo::Fit> fit_motions(Gpu& gpu, std::span<const FitJob> jobs, Monitor& monitor);
std::vector<Searched> search_motions(Gpu& gpu, std::span<const SearchJob> jobs, Monitor& monitor);

}  // namespace surefoot::cuda
