#pragma once

#include "graph/robust/refine.hpp"

namespace surefoot {

/// The edges and priors of the first hypothesis whose decision is in doubt, and on which its map depends.
/// `hypotheses` is sorted by score.
template <class G>
std::vector<int> find_disputes(const Screening<G>& screening, std::span<const Hypothesis<G>> hypotheses);

}  // namespace surefoot
