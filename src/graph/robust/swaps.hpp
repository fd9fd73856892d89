#pragma once

#include <vector>

#include "graph/robust/judge.hpp"

namespace surefoot {

/// A kept cluster or lone closure that shapes the map, and a rejected one that would fit in its place.
struct Swap {
  const Cluster* out;
  const Cluster* in;
};

/// The swaps that could, to first order, score better or about as well. Testing edges one at a time never
/// finds them, because each side keeps the other out.
std::vector<Swap> find_swaps(const Screening& screening, const EdgeMask& kept, Judge& judge);

}  // namespace surefoot
