#pragma once

#include <array>
#include <vector>

#include "graph/robust/clutter.hpp"
#include "graph/robust/screening.hpp"

namespace surefoot {

/// One edge, or a cluster taken as one, with the evidence on it.
struct EdgeVerdict {
  std::span<const int> edges;
  const Cluster* cluster = nullptr;
  EdgeCheck check;
  bool whole = false;  ///< It is about the cluster as one.
  bool kept = false;
  double excess = 0;  ///< Its chi-square over its limit.
  double odds = 0;    ///< That it is true.

  [[nodiscard]] bool passes() const { return excess <= 1 && odds >= 1; }
  /// Whether it bends the map enough to change the verdict on others.
  [[nodiscard]] bool is_decisive() const;
};

/// Weighs the suspect edges of one solved graph.
class Judge {
 public:
  Judge(const Subgraph<Se2>& graph, const Screening& screening, Solver<Se2>& solver, const Poses<Se2>& poses);

  /// Every kept edge alone, and every rejected edge or cluster that is not plainly false.
  [[nodiscard]] const std::vector<EdgeVerdict>& verdicts() const { return verdicts_; }

  /// Adds verdicts on kept clusters as wholes. They are dear, so if no cluster at all has been rejected, only
  /// the most strained get one.
  void weigh_kept_clusters();

  /// Whether false closures come in clusters on this graph.
  [[nodiscard]] bool sees_false_clusters() const {
    return clutter_[2].is_evident() || clutter_[3].is_evident();
  }

  /// See EdgeChecker::chi2_without; those of `edges` that are not kept are ignored.
  std::vector<double> chi2_without(std::span<const int> edges, std::span<const int> rivals, double limit) {
    return checker_.chi2_without(kept_links(edges), rivals, limit);
  }

 private:
  [[nodiscard]] std::vector<int> kept_links(std::span<const int> edges) const;
  void check_edges(const Cluster& cluster);
  void check_rejected_cluster(const Cluster& cluster);
  void record_rejected(const EdgeVerdict& verdict, double limit);
  [[nodiscard]] double measure_variance() const;
  void weigh(EdgeVerdict& verdict);
  Clutter& clutter_of(const Cluster& cluster);

  const Problem<Se2>* problem_;
  const Screening* screening_;
  const Poses<Se2>* poses_;
  EdgeChecker checker_;
  std::vector<int> link_of_;        ///< For each edge, its position in the subgraph, or -1.
  std::array<Clutter, 4> clutter_;  ///< Lone closures, then clusters; of each, long then short.
  std::vector<EdgeVerdict> verdicts_;
  bool any_cluster_rejected_ = false;
};

}  // namespace surefoot
