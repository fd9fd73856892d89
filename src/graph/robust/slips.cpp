#include "graph/robust/slips.hpp"

#include <algorithm>

#include "graph/robust/moves.hpp"
#include "graph/robust/odometry_chains.hpp"

namespace surefoot {
namespace {

/// Fewer measurements than this agree by chance.
constexpr std::size_t min_consensus = 3;
/// A correction explains a measurement if it leaves at most this share of its distance from the map.
constexpr double explained_share = 0.25;
/// Drift does not leave more than this share of the route's extent.
constexpr double max_miss_of_extent = 0.1;
/// The rejected closures whose correction is tried. A consensus is most of them, so a few find it.
constexpr std::size_t max_seeds = 8;

/// From where the map has an edge's `to` to where the edge has it.
template <class G>
typename G::Point miss_of(const Edge<G>& edge, const typename G::Pose& from, const typename G::Pose& to) {
  return G::position(from * edge.measured) - G::position(to);
}

template <class G>
bool explains(const typename G::Pose& correction, const Edge<G>& edge, const Poses<G>& poses,
              double max_miss) {
  const auto moved = [&](int node) {
    return node == std::max(edge.from, edge.to) ? correction * poses[node] : poses[node];
  };
  return miss_of(edge, moved(edge.from), moved(edge.to)).norm() <
         std::min(max_miss, explained_share * miss_of(edge, poses[edge.from], poses[edge.to]).norm());
}

/// Whether a kept closure joins the same two stretches.
template <class G>
bool has_kept_neighbour(const Problem<G>& problem, const std::vector<int>& kept, const Edge<G>& edge) {
  return std::ranges::any_of(kept, [&](int index) {
    const Edge<G>& other = problem.edges[index];
    return std::abs(std::min(edge.from, edge.to) - std::min(other.from, other.to)) <= neighbour_window &&
           std::abs(std::max(edge.from, edge.to) - std::max(other.from, other.to)) <= neighbour_window;
  });
}

/// The largest set of these closures that one rigid motion of their later poses would satisfy.
template <class G>
std::vector<int> largest_consensus(const Problem<G>& problem, const std::vector<int>& closures,
                                   const Poses<G>& poses, double max_miss) {
  std::vector<int> largest;
  for (std::size_t k = 0; k < closures.size(); k += 1 + closures.size() / max_seeds) {
    const auto correction = correction_of(problem.edges[closures[k]], poses);
    std::vector<int> members = closures;
    std::erase_if(members,
                  [&](int index) { return !explains(correction, problem.edges[index], poses, max_miss); });
    if (members.size() > largest.size()) largest = std::move(members);
  }
  return largest;
}

/// Most of the rejected closures agree, only odometry contradicts them, and they weigh half as much as the
/// kept.
template <class G>
void add_closure_consensus(const Screening<G>& screening, const Estimate<G>& best,
                           std::vector<int>& disputed) {
  const Problem<G>& problem = *screening.problem;
  std::vector<double> share(problem.graph_edges);
  for (const Cluster& cluster : screening.clusters) {
    for (const int index : cluster.edges) {
      if (index < problem.graph_edges) share[index] = cluster.share();
    }
  }
  std::vector<int> kept;
  std::vector<int> rejected;
  for (int index = 0; index < problem.graph_edges; ++index) {
    if (kind_of(problem.edges[index]) == Kind::long_closure &&
        (best.kept[index] || !problem.edges[index].partial()))
      (best.kept[index] ? kept : rejected).push_back(index);
  }
  const auto weight_of = [&](const std::vector<int>& edges) {
    return std::accumulate(edges.begin(), edges.end(), 0.0,
                           [&](double sum, int index) { return sum + share[index]; });
  };
  const std::vector<int> consensus =
      largest_consensus(problem, rejected, best.poses, max_miss_of_extent * screening.chance.extent());
  if (consensus.size() < min_consensus || 2 * consensus.size() <= rejected.size() ||
      convincing_weight_ratio * weight_of(consensus) < weight_of(kept))
    return;
  const auto opposed = std::ranges::count_if(
      consensus, [&](int index) { return has_kept_neighbour(problem, kept, problem.edges[index]); });
  if (2 * opposed < std::ssize(consensus))
    disputed.insert(disputed.end(), consensus.begin(), consensus.end());
}

/// A run of fixes that share an offset and never return to the map. `fixes` starts at one end of the route.
template <class G>
void add_unreturned_fixes(const Screening<G>& screening, const Estimate<G>& best,
                          const std::vector<int>& fixes, std::vector<int>& disputed) {
  const auto end = std::ranges::find_if(fixes, [&](int index) { return best.kept[index] != 0; });
  const auto miss = [&](int index) {
    const Edge<G>& fix = screening.problem->edges[index];
    return miss_of(fix, best.poses[fix.from], best.poses[fix.to]);
  };
  if (end - fixes.begin() < static_cast<std::ptrdiff_t>(min_consensus)) return;
  // Multipath wanders, where a slip leaves one offset.
  const typename G::Point offset = miss(fixes[(end - fixes.begin()) / 2]);
  const auto agreeing = std::count_if(fixes.begin(), end, [&](int index) {
    return (miss(index) - offset).norm() < explained_share * offset.norm();
  });
  if (offset.norm() > screening.distinct_distance(best.noise_scale) && 2 * agreeing > end - fixes.begin())
    disputed.insert(disputed.end(), fixes.begin(), end);
}

}  // namespace

template <class G>
void add_possible_slips(const Screening<G>& screening, const Estimate<G>& best, std::vector<int>& disputed) {
  const Problem<G>& problem = *screening.problem;
  add_closure_consensus(screening, best, disputed);
  const std::vector<double> across = spanning_weight(screening, best.kept);
  const auto is_spanned = [&](int node) { return across[node] > 1e-6; };
  std::vector<int> fixes;
  for (int index = problem.graph_edges; index < problem.measured_edges; ++index) {
    if (position_weight(problem.edges[index]) > 0) fixes.push_back(index);
  }
  std::ranges::stable_sort(fixes, {}, [&](int index) { return problem.edges[index].to; });
  for (int end = 0; end < 2; ++end, std::ranges::reverse(fixes)) {
    const auto last_kept = std::ranges::find_if(fixes, [&](int index) { return best.kept[index] != 0; });
    if (last_kept != fixes.end() && !is_spanned(problem.edges[*last_kept].to))
      add_unreturned_fixes(screening, best, fixes, disputed);
  }
  // Where only fixes contradict an odometry edge, they may have jumped together instead.
  if (std::ranges::all_of(fixes, [&](int index) { return problem.edges[index].trusted; })) return;
  for (int index = 0; index < problem.graph_edges; ++index) {
    const Edge<G>& edge = problem.edges[index];
    if (!best.kept[index] && !edge.suspect && !is_spanned(std::min(edge.from, edge.to)))
      disputed.push_back(index);
  }
}

template void add_possible_slips(const Screening<Se2>&, const Estimate<Se2>&, std::vector<int>&);
template void add_possible_slips(const Screening<Se3>&, const Estimate<Se3>&, std::vector<int>&);

}  // namespace surefoot
