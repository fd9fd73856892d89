#include "graph/robust/screening.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "graph/robust/odometry_chains.hpp"
#include "math/ldlt.hpp"
#include "math/statistics.hpp"

namespace surefoot {
namespace {

/// Each closure is tried against this many later neighbours, which bounds the work on dense graphs.
constexpr int max_neighbours = 6;
/// Fewer pairs than this give no usable median.
constexpr std::size_t min_pairs = 30;
/// Pairs this many times above the median are false, even for heavy-tailed noise.
constexpr double trim_ratio = 30;
/// A file whose scale is wrong is wrong in shape too. The safe scale allows for as much again, up to this.
constexpr double max_scale_margin = 10;
/// Exact data still have the rounding of a text file.
constexpr double min_local_scale = 1e-8;
/// The gate on a cluster's cycle through the odometry, in 99% quantiles. Odometry drifts systematically too,
/// so each further closure that agrees widens it.
constexpr double drift_gates = 2.7;
constexpr double drift_gates_per_edge = 0.27;
/// One false alignment rarely holds for longer than this, so longer clusters count in proportion to their
/// size.
constexpr double max_false_run = 16;

/// A cycle that closes to within this, in radians and as a share of a step, has only the rounding of a text
/// file.
constexpr double exact_cycle = 1e-4;

/// Good maps of the public graphs are this near their truth, as a share of the median distance between poses.
constexpr double distinct_share_of_extent = 0.01;

struct Ends {
  int low;
  int high;
  int edge;
  auto operator<=>(const Ends&) const = default;
};

struct Pair {
  int first;  ///< Positions among the sorted closures.
  int second;
  CycleError error{};
};

template <class G, class Predicate>
std::vector<Ends> sorted_ends(const Problem<G>& problem, Predicate wanted) {
  std::vector<Ends> ends;
  for (int index = 0; index < problem.measured_edges; ++index) {
    const Edge<G>& edge = problem.edges[index];
    if (wanted(edge)) ends.push_back({std::min(edge.from, edge.to), std::max(edge.from, edge.to), index});
  }
  std::ranges::sort(ends);
  return ends;
}

template <class G>
std::vector<Pair> neighbour_pairs(const OdometryChains<G>& chains, const std::vector<Ends>& closures) {
  const int nodes = static_cast<int>(chains.poses().size());
  std::vector<int> start(nodes + 1);
  for (const Ends& closure : closures) ++start[closure.low + 1];
  std::partial_sum(start.begin(), start.end(), start.begin());
  std::vector<Pair> pairs;
  for (int first = 0; first < std::ssize(closures); ++first) {
    const Ends& a = closures[first];
    int tried = 0;
    const int last_low = std::min(a.low + neighbour_window, nodes - 1);
    for (int low = a.low; low <= last_low && tried < max_neighbours && chains.on_one_chain(a.low, low);
         ++low) {
      const auto end = closures.begin() + start[low + 1];
      auto b = std::ranges::lower_bound(closures.begin() + std::max(start[low], first + 1), end,
                                        a.high - neighbour_window, {}, &Ends::high);
      for (; b < end && b->high <= a.high + neighbour_window && tried < max_neighbours; ++b) {
        // A second measurement of the same two poses has the same error.
        if (!chains.on_one_chain(a.high, b->high) || (low == a.low && b->high == a.high)) continue;
        pairs.push_back({first, static_cast<int>(b - closures.begin())});
        ++tried;
      }
    }
  }
  return pairs;
}

/// True pairs form the lowest mode of the chi-squares, and a trimmed median climbs onto it.
std::optional<double> lowest_mode_scale(std::vector<double> values, int dof) {
  if (values.size() < min_pairs) return {};
  std::ranges::sort(values);
  const std::size_t fewest = std::max(min_pairs, values.size() / 10);
  std::size_t count = fewest;
  for (std::size_t previous = 0; count != previous;) {
    const std::size_t below =
        std::ranges::upper_bound(values, trim_ratio * values[count / 2]) - values.begin();
    previous = std::exchange(count, std::max(count, below));
  }
  if (!std::isfinite(values[count / 2])) return {};
  return std::max(values[count / 2] / chi2_quantile(dof, 0.5), min_local_scale);
}

/// From the distance between each edge of this kind that has a position and its nearest neighbour.
template <class G>
std::optional<double> distance_scale(const Problem<G>& problem, const OdometryChains<G>& chains, Kind kind) {
  const std::vector<Ends> ends = sorted_ends(problem, [&](const Edge<G>& edge) {
    return kind_of(edge) == kind && is_tested(edge) && (edge.partial() || kind == Kind::prior) &&
           position_weight(edge) > 0;
  });
  if (ends.size() < min_pairs) return {};
  std::vector<double> values;
  for (int last = -1; const Pair& pair : neighbour_pairs(chains, ends)) {
    const Edge<G>& a = problem.edges[ends[pair.first].edge];
    const Edge<G>& b = problem.edges[ends[pair.second].edge];
    if ((a.to > a.from) == (b.to > b.from) && std::exchange(last, pair.first) != pair.first)
      values.push_back(chains.distance_chi2(a, b));
  }
  return lowest_mode_scale(std::move(values), 1);
}

/// The full-rank closures, their neighbours and their cycles.
template <class G>
class CycleTests {
 public:
  CycleTests(const Problem<G>& problem, const OdometryChains<G>& chains) : problem_(&problem) {
    const std::vector<Ends> ends =
        sorted_ends(problem, [](const Edge<G>& edge) { return edge.suspect && !edge.partial(); });
    closures_.reserve(ends.size());
    for (const Ends& closure : ends) {
      const Correction<G>& correction = closures_.emplace_back(chains.correction(closure.edge));
      loop_chi2_.push_back(chains.on_one_chain(closure.low, closure.high) ? chains.cycle(correction).chi2
                                                                          : 0);
    }
    pairs_ = neighbour_pairs(chains, ends);
    for (Pair& pair : pairs_) pair.error = chains.cycle(closures_[pair.first], closures_[pair.second]);
  }

  [[nodiscard]] std::optional<double> local_scale(Kind kind) const {
    std::vector<double> values;
    for (const Pair& pair : pairs_) {
      if (kind_of(problem_->edges[closures_[pair.first].edge]) == kind) values.push_back(pair.error.chi2);
    }
    return lowest_mode_scale(std::move(values), G::dof);
  }

  /// Odometry with a bias looks quiet over a few steps, so the pairs alone could make every true loop look
  /// false. This is the scale of whole loops, up to the stated one. The lower quartile stays among the true.
  [[nodiscard]] double drift_scale(double local) const {
    std::vector<double> values;
    for (int last = -1; const Pair& pair : pairs_) {
      const double chi2 = loop_chi2_[pair.first];
      if (pair.error.chi2 > gate_of(G::dof) * local || std::exchange(last, pair.first) == pair.first)
        continue;
      if (chi2 > 0 && chi2 <= 2 * drift_gates * gate_of(G::dof)) values.push_back(chi2);
    }
    return values.empty() ? 0 : std::min(1.0, quantile(values, 0.25) / chi2_quantile(G::dof, 0.5));
  }

  [[nodiscard]] std::optional<double> loop_scale() const {
    std::vector<double> values;
    std::ranges::copy_if(loop_chi2_, std::back_inserter(values),
                         [](double chi2) { return chi2 > 0 && std::isfinite(chi2); });
    if (values.empty()) return {};
    return quantile(values, 0.25) / chi2_quantile(G::dof, 0.25);
  }

  [[nodiscard]] std::vector<DerivedEdge> derived_edges(const OdometryChains<G>& chains, double step) const {
    const auto agree = [&](const Correction<G>& closure, const typename G::Pose& motion) {
      const auto& pose = chains.poses()[closure.high];
      const typename G::Vector error = G::log((motion * pose).to(closure.motion * pose));
      return G::quadratic(G::diagonal(1 / (step * step), 1), error) < exact_cycle * exact_cycle;
    };
    // A closure that is far more certain than the odometry did not come from it.
    const auto is_as_loose = [&](const Correction<G>& closure) {
      const double volume = chains.cycle(closure).determinant *
                            Ldlt<G::dof>(problem_->edges[closure.edge].information.matrix()).determinant();
      return volume < std::pow(3 * neighbour_window, G::dof);
    };
    std::vector<DerivedEdge> derived;
    for (const Correction<G>* last = nullptr; const Correction<G>& closure : closures_) {
      const Edge<G>& edge = problem_->edges[closure.edge];
      if (edge.odometry) continue;
      if (kind_of(edge) == Kind::short_closure && chains.on_one_chain(closure.low, closure.high) &&
          agree(closure, {}) && is_as_loose(closure)) {
        derived.push_back({closure.edge, {}});
      } else if (last != nullptr && last->low == closure.low && last->high == closure.high &&
                 agree(closure, last->motion)) {
        derived.push_back({closure.edge, last->edge});
      }
      last = &closure;
    }
    return derived;
  }

  void add_clusters(Screening<G>& screening) const {
    const int count = static_cast<int>(closures_.size());
    DisjointSets sets(count);
    std::vector<int> support(count);
    std::vector<double> gain(count);
    for (const Pair& pair : pairs_) {
      if (pair.error.chi2 > gate_of(G::dof) * screening.safe_scale) continue;
      ++support[pair.first];
      ++support[pair.second];
      // The pairs that unite a cluster form a tree, so no agreement is counted twice.
      if (sets.unite(pair.first, pair.second))
        (gain[pair.second] > 0 ? gain[pair.first] : gain[pair.second]) += pair_gain(screening, pair);
    }
    std::vector<Cluster>& clusters = screening.clusters;
    std::vector<int> cluster_of(count);
    for (int k = 0; k < count; ++k) {
      cluster_of[k] = sets.find(k) == k ? static_cast<int>(clusters.size()) : cluster_of[sets.find(k)];
      if (cluster_of[k] == clusters.size()) clusters.emplace_back();
      clusters[cluster_of[k]].edges.push_back(k);
    }
    std::vector<double> loops;
    for (Cluster& cluster : clusters) {
      if (cluster.edges.size() > 2)
        std::ranges::stable_sort(cluster.edges, std::greater{}, [&](int k) { return support[k]; });
      loops.clear();
      for (int& member : cluster.edges) {
        cluster.supported += support[member] >= 2 ? 1 : 0;
        cluster.agreement += cluster.share() * gain[member];
        screening.false_discount[closures_[member].edge] = (1 - cluster.share()) * gain[member];
        loops.push_back(loop_chi2_[member]);
        member = closures_[member].edge;
      }
      const double gates = drift_gates + drift_gates_per_edge * static_cast<double>(loops.size() - 1);
      cluster.drift = median(loops) / (gates * gate_of(G::dof) * screening.safe_scale);
    }
  }

 private:
  /// The log of how much better its neighbour predicts the second closure than chance does.
  [[nodiscard]] double pair_gain(const Screening<G>& screening, const Pair& pair) const {
    const int index = closures_[pair.second].edge;
    const Edge<G>& edge = problem_->edges[index];
    const double volume = pair.error.determinant * Ldlt<G::dof>(edge.information.matrix()).determinant();
    const double scale = screening.local_scales[static_cast<int>(kind_of(edge))].value_or(screening.scale);
    const double cost = std::log(volume) / 2 + student_cost(pair.error.chi2, G::dof, scale, 5);
    return std::fmax(screening.false_cost[index] - cost, 0.0);
  }

  const Problem<G>* problem_;
  std::vector<Correction<G>> closures_;
  std::vector<double> loop_chi2_;
  std::vector<Pair> pairs_;
};

}  // namespace

double gate_of(int dof) {
  static const std::array<double, 7> gates = [] {
    std::array<double, 7> values{};
    for (int k = 1; k <= 6; ++k) values[k] = chi2_quantile(k, 0.99);
    return values;
  }();
  return gates[dof];
}

double Cluster::share() const {
  return 1 / std::sqrt(std::min(static_cast<double>(edges.size()), max_false_run));
}

int Cluster::count_kept(const EdgeMask& kept) const {
  return static_cast<int>(std::ranges::count_if(edges, [&](int edge) { return kept[edge] != 0; }));
}

template <class G>
Screening<G>::Screening(const Problem<G>& whole)
    : problem(&whole), chance(whole), false_cost(whole.measured_edges), false_discount(whole.measured_edges) {
  const OdometryChains<G> chains(whole);
  const CycleTests<G> cycles(whole, chains);
  for (const Kind kind : {Kind::short_closure, Kind::long_closure, Kind::prior}) {
    std::optional<double>& local = local_scales[static_cast<int>(kind)];
    local = cycles.local_scale(kind);
    if (local && kind != Kind::prior) scale = std::max(*local, cycles.drift_scale(*local));
    if (!local) local = distance_scale(whole, chains, kind);
  }
  safe_scale = scale * std::min(std::max(scale, 1 / scale), max_scale_margin);
  loop_scale = cycles.loop_scale();
  derived = cycles.derived_edges(chains, chance.step());
  for (int index = 0; index < whole.measured_edges; ++index) {
    if (is_tested(whole.edges[index])) false_cost[index] = chance.cost(whole.edges[index]);
  }
  cycles.add_clusters(*this);
  for (int index = 0; index < whole.measured_edges; ++index) {
    const Edge<G>& edge = whole.edges[index];
    if (is_tested(edge) && (edge.partial() || !edge.suspect)) clusters.push_back({{index}});
  }
  std::ranges::stable_sort(clusters, std::greater{}, [](const Cluster& c) { return c.edges.size(); });
}

template <class G>
double Screening<G>::distinct_distance(double noise_scale) const {
  return std::max(distinct_share_of_extent * chance.extent(),
                  3 * std::sqrt(noise_scale / problem->typical_tau));
}

template <class G>
void join_by_largest_clusters(const Screening<G>& screening, EdgeMask& kept, const Cluster* last_resort) {
  const Problem<G>& problem = *screening.problem;
  DisjointSets parts(problem.nodes());
  int missing = problem.nodes() - 1;
  const auto joins = [&](int edge) {
    const bool united = parts.unite(problem.edges[edge].from, problem.edges[edge].to);
    missing -= united ? 1 : 0;
    return united;
  };
  for (const int edge : kept_positions(kept)) joins(edge);
  for (const Cluster& cluster : screening.clusters) {
    if (missing == 0) return;
    if (&cluster == last_resort || !joins(cluster.edges.front())) continue;
    for (const int edge : std::span(cluster.edges).first(std::max(1, cluster.supported))) kept[edge] = 1;
  }
  if (missing > 0) keep_connected(problem, kept);
}

template void join_by_largest_clusters(const Screening<Se2>&, EdgeMask&, const Cluster*);
template void join_by_largest_clusters(const Screening<Se3>&, EdgeMask&, const Cluster*);
template struct Screening<Se2>;
template struct Screening<Se3>;

}  // namespace surefoot
