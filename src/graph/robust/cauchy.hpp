#pragma once

#include "core/monitor.hpp"
#include "graph/robust/screening.hpp"

namespace surefoot {

/// Moves `poses` towards a local minimum of the cost with a Cauchy kernel of this scale on the closures and
/// priors. `base` connects all nodes; as many other closures take part as can be factored quickly.
template <class G>
void descend_cauchy(const Screening<G>& screening, const EdgeMask& base, double scale, Monitor& monitor,
                    Poses<G>& poses);

}  // namespace surefoot
