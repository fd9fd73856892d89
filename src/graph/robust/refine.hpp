#pragma once

#include <memory>
#include <vector>

#include "graph/estimate.hpp"
#include "graph/robust/judge.hpp"
#include "runtime/call.hpp"

namespace surefoot {

/// A choice of edges that has not been solved yet.
template <class G>
struct Proposal {
  EdgeMask kept;
  Poses<G> near{};           ///< The solution of a similar choice; may be empty.
  double scale = 1;          ///< The noise scale to expect.
  std::vector<int> fixed{};  ///< Edges whose decision is not revised.
  bool settled = false;      ///< `near` is known to lie in the basin of the optimum.
  bool tentative = false;    ///< It is given up at the first sign of a false edge.
  /// The first round only finds the odometry edge that the others contradict most, and rejects it.
  bool breaks_odometry = false;
  bool places_session = false;  ///< It joins a session by other closures than the best hypothesis does.
};

/// A decisive closure, cluster or rejected odometry edge, as the last round judged it. The fields are those
/// of its EdgeVerdict.
struct Doubt {
  const Cluster* cluster = nullptr;
  std::vector<int> edges;
  bool kept = false;
  double log_odds = 0;
  double reach = 0;
};

/// A choice of edges that reproduces itself, with its maximum-likelihood poses.
template <class G>
struct Hypothesis {
  Estimate<G> estimate;
  std::unique_ptr<Subgraph<G>> graph;    ///< Null if the refinement was given up.
  double score = HUGE_VAL;               ///< Judge::score().
  double drift_scale = 1;                ///< The noise scale of the odometry.
  double tail_scale = 1;                 ///< The tail scale of the long closures.
  bool overstrained = false;             ///< NoiseModel::is_overstrained().
  bool collapsed = false;                ///< Judge::shows_collapse().
  bool places_session = false;           ///< As in its proposal.
  std::optional<int> strained_odometry;  ///< A kept odometry edge that the others contradict grossly.
  std::vector<Doubt> doubts;
};

/// The RMS distance between two maps after the best rigid fit.
template <class G>
double map_distance(const Poses<G>& a, const Poses<G>& b);

/// Solves on the kept edges, tests every closure and prior against all the others, and repeats until no
/// decision changes. It gives up on a proposal that turns into one of `known`, or cannot catch up with the
/// first of them.
template <class G>
Hypothesis<G> refine(const Screening<G>& screening, Proposal<G> proposal,
                     std::span<const Hypothesis<G>> known, int max_iterations, Call& call);

}  // namespace surefoot
