#include "graph/robust/screening.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "core/disjoint_sets.hpp"
#include "graph/robust/odometry_chains.hpp"
#include "math/statistics.hpp"

namespace surefoot {
namespace {

/// Closures are neighbours if both their ends are this near, in poses: a stretch with little drift.
constexpr int window = 10;
/// Each closure is tried against this many later neighbours, which bounds the work on dense graphs.
constexpr int max_neighbours = 8;
/// The 99% quantile of chi-square with three degrees of freedom.
constexpr double chi2_99 = 11.34;
/// Fewer pairs than this give no usable median.
constexpr std::size_t min_pairs = 30;
/// Pairs this many times above the median are false, even for heavy-tailed noise.
constexpr double trim_ratio = 30;
/// The working scale leaves the noise this much larger than measured, for tails and for systematic drift.
constexpr double scale_margin = 10;
/// Beyond these the measurement is more likely wrong than the information is.
constexpr double min_variance_ratio = 1e-3;
constexpr double max_variance_ratio = 100;
/// Real closures have heavy tails: up to about 100 times the measured variance, where a Gaussian ends at 30.
constexpr double measured_limit = 300;
/// Information that is about right already allows for tails.
constexpr double nominal_limit = 60;
/// The gate on a cluster's cycle through the odometry. Odometry drifts systematically too, so each further
/// closure that agrees buys a little more doubt about the odometry.
constexpr double gate = 30;
constexpr double gate_per_edge = 3;

struct Pair {
  int first;  ///< Positions among the misalignments.
  int second;
  double chi2;
};

/// `closures` is sorted by (low, high).
std::vector<Pair> neighbour_pairs(const OdometryChains& chains, const std::vector<Misalignment>& closures,
                                  int nodes) {
  std::vector<int> start(nodes + window + 1);
  std::vector<int> highs;
  highs.reserve(closures.size());
  for (const Misalignment& closure : closures) {
    ++start[closure.low + 1];
    highs.push_back(closure.high);
  }
  std::partial_sum(start.begin(), start.end(), start.begin());

  std::vector<Pair> pairs;
  for (int first = 0; first < static_cast<int>(closures.size()); ++first) {
    const Misalignment& a = closures[first];
    int tried = 0;
    for (int low = a.low; low <= a.low + window && low < nodes && chains.on_one_chain(a.low, low); ++low) {
      const auto end = highs.begin() + start[low + 1];
      auto high = std::lower_bound(highs.begin() + std::max(start[low], first + 1), end, a.high - window);
      for (; high < end && *high <= a.high + window && tried < max_neighbours; ++high) {
        // A repeat of the same two poses is no second opinion.
        if (!chains.on_one_chain(a.high, *high) || (low == a.low && *high == a.high)) continue;
        const int second = static_cast<int>(high - highs.begin());
        pairs.push_back({first, second, chains.cycle_chi2(a, closures[second])});
        ++tried;
      }
    }
  }
  return pairs;
}

/// True pairs form the lowest mode of the chi-squares, and a trimmed median climbs or sinks onto it.
double measure_variance_ratio(const std::vector<Misalignment>& closures, const std::vector<Pair>& pairs) {
  std::vector<double> values;
  for (const Pair& pair : pairs) {
    // The two stretches of a short loop overlap, and its chi-square comes out too low.
    const Misalignment& closure = closures[pair.first];
    if (closure.high - closure.low > 2 * window) values.push_back(pair.chi2);
  }
  if (values.size() < min_pairs) return 1;
  std::ranges::sort(values);
  const auto count_below = [&](double limit) {
    return std::max<std::size_t>(min_pairs, std::ranges::upper_bound(values, limit) - values.begin());
  };
  std::size_t count = count_below(chi2_99);
  for (std::size_t previous = 0; count != previous;)
    previous = std::exchange(count, count_below(trim_ratio * values[count / 2]));
  const double ratio = values[count / 2] / chi2_median;
  return ratio > max_variance_ratio ? 1 : std::max(ratio, min_variance_ratio);
}

/// The same for whole loops, at most 1. Odometry with a bias looks quiet over a few steps, so the pairs alone
/// could make every true loop look false. The lower quartile stays among the true ones.
double measure_drift_ratio(const OdometryChains& chains, const std::vector<Misalignment>& closures,
                           const std::vector<Pair>& pairs, double variance_ratio) {
  std::vector<double> values;
  int last = -1;
  for (const Pair& pair : pairs) {
    const Misalignment& closure = closures[pair.first];
    if (pair.first == last || pair.chi2 > chi2_99 * variance_ratio ||
        !chains.on_one_chain(closure.low, closure.high))
      continue;
    last = pair.first;
    if (const double chi2 = chains.cycle_chi2(closure); chi2 <= nominal_limit) values.push_back(chi2);
  }
  if (values.empty()) return 0;
  const auto quartile = values.begin() + std::ssize(values) / 4;
  std::ranges::nth_element(values, quartile);
  return std::min(1.0, *quartile / chi2_median);
}

std::vector<Cluster> form_clusters(const OdometryChains& chains, const std::vector<Misalignment>& closures,
                                   const std::vector<Pair>& pairs, const Screening& screening) {
  const int count = static_cast<int>(closures.size());
  DisjointSets sets(count);
  std::vector<int> support(count);
  for (const Pair& pair : pairs) {
    if (screening.scale * pair.chi2 > chi2_99) continue;
    sets.unite(pair.first, pair.second);
    ++support[pair.first];
    ++support[pair.second];
  }
  std::vector<Cluster> clusters;
  std::vector<int> cluster_of(count);
  for (int k = 0; k < count; ++k) {
    cluster_of[k] = sets.find(k) == k ? static_cast<int>(clusters.size()) : cluster_of[sets.find(k)];
    if (cluster_of[k] == clusters.size()) clusters.emplace_back();
    clusters[cluster_of[k]].edges.push_back(k);
  }
  std::vector<double> strains;
  for (Cluster& cluster : clusters) {
    if (cluster.edges.size() > 2)
      std::ranges::stable_sort(cluster.edges, std::greater{}, [&](int k) { return support[k]; });
    strains.clear();
    for (int& member : cluster.edges) {
      const Misalignment& closure = closures[member];
      cluster.supported += support[member] >= 2 ? 1 : 0;
      strains.push_back(chains.on_one_chain(closure.low, closure.high) ? chains.cycle_chi2(closure) : 0);
      cluster.is_short |= closure.high - closure.low <= 3 * window;
      member = closure.edge;
    }
    cluster.strain = median(strains) / screening.cluster_limit(strains.size());
  }
  return clusters;
}

}  // namespace

double Screening::cluster_limit(std::size_t edges) const {
  return (gate + gate_per_edge * static_cast<double>(edges - 1)) / scale;
}

// The limit allows for the far tail of one edge, while whole sets are compared on what is usual. Closures
// that agree can be false together, so each further one counts for less.
double Screening::penalty(std::size_t edges) const {
  return limit / 3 * std::sqrt(static_cast<double>(edges));
}

Screening screen(const Problem<Se2>& problem) {
  const OdometryChains chains(problem);
  std::vector<int> full_rank;
  std::vector<int> partial;
  for (int index = 0; index < problem.graph_edges; ++index) {
    if (problem.edges[index].suspect) (problem.edges[index].partial() ? partial : full_rank).push_back(index);
  }
  std::vector<std::array<int, 3>> order;
  order.reserve(full_rank.size());
  for (const int index : full_rank) {
    const auto [low, high] = std::minmax(problem.edges[index].from, problem.edges[index].to);
    order.push_back({low, high, index});
  }
  std::ranges::sort(order);
  std::vector<Misalignment> closures;
  closures.reserve(order.size());
  for (const auto& entry : order) closures.push_back(chains.misalignment(entry[2]));
  const std::vector<Pair> pairs = neighbour_pairs(chains, closures, problem.nodes());

  Screening screening;
  const double local = measure_variance_ratio(closures, pairs);
  const double ratio = screening.variance_ratio =
      std::max(local, measure_drift_ratio(chains, closures, pairs, local));
  screening.scale = 1 / std::max(ratio, std::min(1.0, scale_margin * ratio));
  screening.limit = std::min(measured_limit * ratio, nominal_limit * std::max(1.0, ratio));
  screening.clusters = form_clusters(chains, closures, pairs, screening);
  for (const int index : partial) screening.clusters.push_back({{index}});
  std::ranges::stable_sort(screening.clusters, std::greater{},
                           [](const Cluster& c) { return c.edges.size(); });
  return screening;
}

}  // namespace surefoot
