#pragma once

#include <vector>

#include "graph/robust/refine.hpp"
#include "graph/start/decoupled_gnc.hpp"

// The ways in which the robust method sets out. Each is a run of decoupled GNC on a different set of
// closures.

namespace surefoot {

/// The plausible closures that their neighbours support. On most graphs no other start is needed.
DecoupledRun first_start(const Problem<Se2>& problem, const Screening& screening);

/// Starts that could overturn the first.
std::vector<DecoupledRun> further_starts(const Problem<Se2>& problem, const Screening& screening);

EdgeMask trusted_edges(const Problem<Se2>& problem);

/// Whether the odometry allows the cluster, and most of it is rejected all the same.
bool is_doubtfully_rejected(const Cluster& cluster, const EdgeMask& kept);
bool rejects_plausible_cluster(const Screening& screening, const EdgeMask& kept);

/// Whether so many clusters were turned away, by the gate or by this run, that false ones probably misled it.
bool false_clusters_abound(const Screening& screening, const EdgeMask& kept);

/// What a run kept, and the closures that its poses already fit, which usually spares a round of refinement.
Proposal run_proposal(const Screening& screening, DecoupledRun run);

/// The trusted edges alone. Refinement then admits closures surest first, which takes more rounds than GNC
/// but is not misled by a crowd of false clusters.
Proposal cautious_proposal(const Problem<Se2>& problem);

}  // namespace surefoot
