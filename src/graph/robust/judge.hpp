#pragma once

#include <optional>

#include "graph/robust/edge_checker.hpp"
#include "graph/robust/noise_model.hpp"
#include "graph/robust/screening.hpp"

namespace surefoot {

/// No odds can make up for a residual of this many gates, even at the odometry's scale.
inline constexpr double hopeless_gates = 26;

/// One edge, or a cluster taken as one, with the evidence on it.
struct EdgeVerdict {
  std::span<const int> edges;
  const Cluster* cluster = nullptr;  ///< Null for an odometry edge.
  EdgeCheck check{};
  bool kept = false;
  /// Its residual is mostly the odometry's drift, and it bends the map enough to change the verdict on
  /// others.
  bool decisive = false;
  bool moves_map = false;  ///< The other decision on it would give a distinct map.
  double excess = 0;       ///< Its chi2 over the gate, at the scale that applies to it.
  double log_odds = 0;     ///< That it is true.
  /// How far the other edges leave its poses uncertain: about how far the map moves if the decision changes.
  double reach = 0;
};

/// Weighs the closures and priors of one solved graph, and scores the choice of edges.
template <class G>
class Judge {
 public:
  /// `expected_scale` is the noise scale that the choice of edges began with.
  Judge(const Screening<G>& screening, const Subgraph<G>& graph, Solver<G>& solver, const Poses<G>& poses,
        double expected_scale);

  /// Every kept edge alone, and every rejected edge or cluster that is not plainly false.
  [[nodiscard]] const std::vector<EdgeVerdict>& verdicts() const { return verdicts_; }
  [[nodiscard]] const NoiseModel& noise() const { return noise_; }

  /// Adds verdicts on kept clusters as wholes. These are slow, so unless some cluster has been rejected, only
  /// those with the largest drift get one.
  void weigh_kept_clusters();
  [[nodiscard]] bool rejects_clusters() const { return largest_rejected_agreement_ > 0; }

  /// The kept odometry edge that the other edges contradict most, if its chi2 exceeds `min_chi2`.
  [[nodiscard]] std::optional<int> most_strained_odometry(double min_chi2) const;
  /// The chi2 from which one odometry edge, and not a bias in all of them, explains the strain.
  [[nodiscard]] double gross_strain() const;
  /// Whether the odometry is bent far more than bias explains, or the map has folded onto itself.
  [[nodiscard]] bool shows_collapse() const;

  /// Minus the log evidence for this choice of edges. Lower is better.
  [[nodiscard]] double score() const;

 private:
  /// How many measurements of one sort pass and fail, and how many fail narrowly.
  struct Tally {
    double passed = 0;
    double failed = 0;
    double near_misses = 0;
  };

  Residuals check_kept(double total_chi2);
  void check_rejected(const Cluster& cluster);
  void check_cut_odometry();
  void add(EdgeVerdict verdict, const FullCheck<G>& check);
  void set_excess(EdgeVerdict& verdict) const;
  void count_failure(int edge, const Cluster& cluster, double own_chi2);
  void discount_true_tails();
  void weigh(std::size_t position);
  [[nodiscard]] Tally& tally_of(const Cluster& cluster);
  [[nodiscard]] double near_miss_gate(const Edge<G>& edge) const;
  [[nodiscard]] double near_miss_cost(const Edge<G>& edge, const Tally& tally, double chi2) const;
  [[nodiscard]] double rejection_limit(const Edge<G>& edge) const;
  [[nodiscard]] const Edge<G>& edge_at(int index) const { return screening_->problem->edges[index]; }

  const Screening<G>* screening_;
  const Subgraph<G>* graph_;
  const Poses<G>* poses_;
  EdgeChecker<G> checker_;
  std::vector<int> link_of_;  ///< For each edge, its position in the subgraph, or -1.
  std::vector<EdgeVerdict> verdicts_;
  std::vector<std::pair<std::size_t, typename G::Matrix>> spreads_;  ///< Of the decisive verdicts, ascending.
  NoiseModel noise_;
  std::array<Tally, 2 * kinds> tallies_{};  ///< For each kind, lone and then supported.
  std::vector<int> cut_edges_;
  double cut_cost_ = 0;
  double log_determinant_;
  double largest_rejected_agreement_ = 0;
};

/// How implausible the relative pose across a false odometry edge is, as a length. Either only the edge's
/// turn was wrong, or else consecutive poses still lie near each other.
template <class G>
double jump_of(const Edge<G>& edge, const typename G::Pose& relative) {
  return std::min(G::position(relative).norm(), (G::position(relative) - G::position(edge.measured)).norm());
}

/// Minus the log of the prior odds that one particular odometry edge is false.
double odometry_price(int nodes);

}  // namespace surefoot
