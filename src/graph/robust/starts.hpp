#pragma once

#include <vector>

#include "graph/robust/refine.hpp"
#include "graph/start/decoupled_gnc.hpp"
#include "graph/warm_start.hpp"

// The starts of the robust method. Each proposes a choice of edges, directly or through a run of decoupled
// GNC.

namespace surefoot {

/// Every plausible closure and every prior, if the screening saw so few doubtful ones that GNC is not needed.
template <class G>
std::optional<Proposal<G>> trusting_start(const Screening<G>& screening);

/// No closure. Refinement then admits them surest first, which takes more rounds than GNC but is not misled
/// by a crowd of false clusters.
template <class G>
Proposal<G> cautious_start(const Screening<G>& screening, double scale);

/// Reweighting with a Cauchy kernel, from dead reckoning. It follows the closures gradually, so it survives
/// odometry that drifts far more than it states, and closures without a heading.
template <class G>
Proposal<G> cauchy_start(const Screening<G>& screening, double scale, Monitor& monitor);

/// The decisions that an earlier result's poses imply.
template <class G>
Proposal<G> warm_proposal(const Screening<G>& screening, WarmStart<G> warm);

/// GNC on the plausible closures that their neighbours support. Most graphs need no other start.
template <class G>
DecoupledRun<G> first_run(const Screening<G>& screening);

/// GNC runs that could overturn the first.
template <class G>
std::vector<DecoupledRun<G>> further_runs(const Screening<G>& screening);

/// The noise scales that are worth a start: the screening's, or several where it could not measure one.
template <class G>
std::vector<double> start_scales(const Screening<G>& screening);

/// What a run kept, and the closures that its poses already fit, which usually saves a round of refinement.
template <class G>
Proposal<G> run_proposal(const Screening<G>& screening, DecoupledRun<G> run);

}  // namespace surefoot
