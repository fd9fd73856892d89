#pragma once

#include <optional>
#include <vector>

#include "graph/robust/chance.hpp"
#include "graph/subgraph.hpp"

namespace surefoot {

/// The 99% quantile of chi-square, for 0 to 6 degrees of freedom. Every gate of the robust method is a
/// multiple of it.
double gate_of(int dof);

/// Loop closures between the same two stretches of the route that agree with one another. A closure that
/// agrees with none, a partial one and a prior are clusters of one.
struct Cluster {
  [[nodiscard]] bool is_plausible() const { return drift <= 1; }
  [[nodiscard]] bool is_supported() const { return supported > 0; }
  /// Closures that agree can be false together, so each counts as only this share of an independent one.
  [[nodiscard]] double share() const;
  [[nodiscard]] double weight() const { return share() * static_cast<double>(edges.size()); }
  [[nodiscard]] int count_kept(const EdgeMask& kept) const;
  [[nodiscard]] bool is_mostly_kept(const EdgeMask& kept) const {
    return 2 * count_kept(kept) >= std::max(supported, 1);
  }

  std::vector<int> edges;  ///< Best supported first.
  int supported = 0;       ///< How many of them agree with at least two neighbours.
  /// The chi2 of its cycle through the odometry, over the most that is plausible. Zero if no unbroken
  /// odometry joins its ends.
  double drift = 0;
  /// The log odds that its members' agreement adds to those of one closure.
  double agreement = 0;
};

/// False closures come in groups, so counts of them are weak evidence. A choice must have this many times the
/// weight of one that contradicts it.
inline constexpr double convincing_weight_ratio = 2;

/// A closure that only repeats other edges.
struct DerivedEdge {
  int edge = 0;
  std::optional<int> copy_of;  ///< An earlier closure. Without one, it is composed from the odometry.
};

/// What the odometry alone says about the closures and priors, before any solve. A scale is the real variance
/// over the variance that the information states.
template <class G>
struct Screening {
  explicit Screening(const Problem<G>& whole);

  /// Two maps whose positions differ by more than this, as an RMS after a rigid fit, are different answers.
  /// Nearer ones only disagree about borderline edges.
  [[nodiscard]] double distinct_distance(double noise_scale) const;

  const Problem<G>* problem;
  Chance<G> chance;
  /// For each kind, the scale that the cycles through neighbours show, if there are enough of them.
  std::array<std::optional<double>, kinds> local_scales;
  /// The closures' scale: from those cycles, or else 1.
  double scale = 1;
  /// The same with room for heavy tails and for drift that is partly systematic.
  double safe_scale = 1;
  /// The lower quartile of the scales that the closures' cycles through the odometry would need.
  std::optional<double> loop_scale;

  /// Every suspect edge and prior is in one. Largest first.
  std::vector<Cluster> clusters;
  /// A copy comes after its source.
  std::vector<DerivedEdge> derived;
  /// For each edge in a cluster: minus the log density of its whitened measurement if it is false.
  std::vector<double> false_cost;
  /// What that cost falls by if its whole cluster is false, since its neighbours then predict it.
  std::vector<double> false_discount;
};

/// Where the kept edges leave separate parts, joins them by the largest clusters, with
/// `last_resort` after all others.
template <class G>
void join_by_largest_clusters(const Screening<G>& screening, EdgeMask& kept,
                              const Cluster* last_resort = nullptr);

}  // namespace surefoot
