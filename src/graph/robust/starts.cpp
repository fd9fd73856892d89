#include "graph/robust/starts.hpp"

#include <algorithm>
#include <utility>

#include "graph/robust/cauchy.hpp"
#include "graph/start/global_start.hpp"

namespace surefoot {
namespace {

/// With more lone closures than this, a start on all of them is slow and mostly sees false ones.
constexpr std::size_t max_lone_closures = 300;
/// GNC's thresholds would reject one true closure in a hundred if the information were exact, and it would
/// spend all its iterations on those. So it is given at least this many times the real variance.
constexpr double min_gnc_margin = 3;
/// A closure joins a start's choice if the start's poses fit it within this many gates.
constexpr double fitting_gates = 2;
/// Clean graphs have up to this share of closures that the odometry makes implausible.
constexpr double max_implausible_share = 0.01;
/// Starts whose scales are within this factor of each other end on the same edges.
constexpr double distinct_scale_ratio = 5;
/// An old edge is taken to have been kept if the earlier poses fit it within this many gates.
constexpr double recalled_gates = 5;

template <class G>
bool is_closure(const Screening<G>& screening, const Cluster& cluster) {
  return screening.problem->edges[cluster.edges.front()].from != world_node;
}

/// Everything but the closures, and then the first `count(cluster)` edges of each cluster. They connect all
/// nodes.
template <class G, class Count>
std::vector<int> edges_with(const Screening<G>& screening, Count count) {
  const Problem<G>& problem = *screening.problem;
  EdgeMask taken(problem.edges.size());
  std::vector<int> edges;
  const auto take = [&](int edge) {
    if (!std::exchange(taken[edge], 1)) edges.push_back(edge);
  };
  for (int index = 0; index < std::ssize(problem.edges); ++index) {
    const Edge<G>& edge = problem.edges[index];
    if (!edge.suspect || edge.odometry || edge.rank == 0) take(index);
  }
  for (const Cluster& cluster : screening.clusters)
    std::for_each_n(cluster.edges.begin(), count(cluster), take);
  EdgeMask connected = taken;
  join_by_largest_clusters(screening, connected);
  for (const int edge : kept_positions(connected)) take(edge);
  return edges;
}

template <class G>
EdgeMask mask_of(const Screening<G>& screening, const std::vector<int>& edges) {
  EdgeMask kept(screening.problem->edges.size());
  for (const int edge : edges) kept[edge] = 1;
  return kept;
}

template <class G, class Count>
DecoupledRun<G> run_on(const Screening<G>& screening, double scale, Count count) {
  DecoupledRun<G> run{.problem = screening.problem, .edges = edges_with(screening, count)};
  run.noise_scale = scale;
  run.variance = std::max(screening.safe_scale / screening.scale, min_gnc_margin) * scale;
  set_reference_rotations(run);
  return run;
}

template <class G>
std::size_t count_lone_plausible(const Screening<G>& screening) {
  return std::ranges::count_if(screening.clusters, [&](const Cluster& cluster) {
    return cluster.is_plausible() && !cluster.is_supported() && is_closure(screening, cluster);
  });
}

template <class G>
void keep_fitting(const Screening<G>& screening, double scale, Proposal<G>& proposal) {
  for (const Cluster& cluster : screening.clusters) {
    for (const int index : cluster.edges) {
      const Edge<G>& edge = screening.problem->edges[index];
      if (!proposal.kept[index])
        proposal.kept[index] =
            isotropic_chi2(edge, proposal.near) <= fitting_gates * gate_of(edge.rank) * scale;
    }
  }
}

}  // namespace

template <class G>
std::optional<Proposal<G>> trusting_start(const Screening<G>& screening) {
  double closures = 0;
  double implausible = 0;
  double far_off = 0;
  const double looseness = std::max(1.0, 1 / screening.safe_scale);
  for (const Cluster& cluster : screening.clusters) {
    const double count = is_closure(screening, cluster) ? static_cast<double>(cluster.edges.size()) : 0;
    closures += count;
    implausible += cluster.is_plausible() ? 0 : count;
    far_off += cluster.drift <= looseness ? 0 : count;
  }
  if (implausible > max_implausible_share * closures) return {};
  const std::vector<int> edges = edges_with(screening, [&](const Cluster& c) {
    return c.is_plausible() || (far_off == 0 && c.edges.size() < 3) ? c.edges.size() : 0;
  });
  return Proposal<G>{.kept = mask_of(screening, edges), .scale = screening.scale, .tentative = true};
}

template <class G>
Proposal<G> cautious_start(const Screening<G>& screening, double scale) {
  return {.kept = mask_of(screening, edges_with(screening, [](const Cluster&) { return 0; })),
          .scale = scale};
}

template <class G>
Proposal<G> cauchy_start(const Screening<G>& screening, double scale, Monitor& monitor) {
  const Problem<G>& problem = *screening.problem;
  Proposal<G> proposal = cautious_start(screening, scale);
  proposal.near = better_start(Subgraph<G>(problem, proposal.kept), {}, monitor);
  descend_cauchy(screening, proposal.kept, scale, monitor, proposal.near);
  for (const Cluster& cluster : screening.clusters) {
    for (const int edge : cluster.edges) proposal.kept[edge] = 0;
  }
  keep_fitting(screening, scale / fitting_gates, proposal);
  join_by_largest_clusters(screening, proposal.kept);
  return proposal;
}

template <class G>
Proposal<G> warm_proposal(const Screening<G>& screening, WarmStart<G> warm) {
  const Problem<G>& problem = *screening.problem;
  EdgeMask kept(problem.edges.size());
  std::ranges::transform(problem.edges, kept.begin(),
                         [](const Edge<G>& edge) { return edge.trusted || edge.rank == 0; });
  const double scale = std::max(screening.safe_scale, warm.report->noise_scale);
  const bool fits = warm.infer_decisions(
      problem,
      [&](const Edge<G>& edge, const Poses<G>& poses) {
        return edge_chi2(edge, poses) / (recalled_gates * gate_of(edge.rank) * scale);
      },
      kept);
  // After a long drift a new closure does not fit yet, but its neighbours support it.
  bool settled = fits;
  for (const Cluster& cluster : screening.clusters) {
    const auto was_rejected = [&](int edge) { return warm.is_old(problem.edges[edge]) && !kept[edge]; };
    if (!cluster.is_plausible() || std::ranges::any_of(cluster.edges, was_rejected)) continue;
    for (const int edge : std::span(cluster.edges).first(cluster.supported))
      settled &= std::exchange(kept[edge], 1) != 0;
  }
  join_by_largest_clusters(screening, kept);
  return {
      .kept = std::move(kept), .near = std::move(warm.poses), .scale = screening.scale, .settled = settled};
}

template <class G>
DecoupledRun<G> first_run(const Screening<G>& screening) {
  return run_on(screening, screening.scale,
                [](const Cluster& c) { return c.is_plausible() ? c.supported : 0; });
}

template <class G>
std::vector<double> start_scales(const Screening<G>& screening) {
  std::vector<double> scales{screening.scale};
  const auto add = [&](double scale) {
    const auto is_near = [&](double other) {
      return std::max(scale / other, other / scale) < distinct_scale_ratio;
    };
    if (std::ranges::none_of(scales, is_near)) scales.push_back(scale);
  };
  const bool measured = screening.local_scales[0] || screening.local_scales[1];
  if (screening.scale > 1) add(1);
  if (measured || !screening.loop_scale) return scales;
  // False closures raise the loops' quartile, so a lower scale is tried too.
  const double lowest = 1 / max_scale_change(G::dof * static_cast<double>(screening.clusters.size()));
  for (const double share : {1.0, 0.1}) add(std::max(share * *screening.loop_scale, lowest));
  return scales;
}

template <class G>
std::vector<DecoupledRun<G>> further_runs(const Screening<G>& screening) {
  std::vector<DecoupledRun<G>> runs;
  // One vote for each cluster, so that a long false run cannot outvote many short true ones.
  runs.push_back(run_on(screening, screening.scale,
                        [](const Cluster& c) { return c.is_plausible() && c.edges.size() > 1 ? 1 : 0; }));
  if (count_lone_plausible(screening) > max_lone_closures) return runs;
  // For graphs whose true closures stand alone.
  for (const double scale : start_scales(screening)) {
    runs.push_back(run_on(screening, scale, [&](const Cluster& c) {
      return c.drift * screening.scale <= scale ? c.edges.size() : 0;
    }));
  }
  return runs;
}

template <class G>
Proposal<G> run_proposal(const Screening<G>& screening, DecoupledRun<G> run) {
  Proposal<G> proposal{.kept = std::move(run.kept), .near = std::move(run.poses), .scale = run.noise_scale};
  keep_fitting(screening, run.variance / min_gnc_margin, proposal);
  return proposal;
}

template std::optional<Proposal<Se2>> trusting_start(const Screening<Se2>&);
template std::optional<Proposal<Se3>> trusting_start(const Screening<Se3>&);
template Proposal<Se2> cautious_start(const Screening<Se2>&, double);
template Proposal<Se3> cautious_start(const Screening<Se3>&, double);
template Proposal<Se2> cauchy_start(const Screening<Se2>&, double, Monitor&);
template Proposal<Se3> cauchy_start(const Screening<Se3>&, double, Monitor&);
template Proposal<Se2> warm_proposal(const Screening<Se2>&, WarmStart<Se2>);
template Proposal<Se3> warm_proposal(const Screening<Se3>&, WarmStart<Se3>);
template DecoupledRun<Se2> first_run(const Screening<Se2>&);
template DecoupledRun<Se3> first_run(const Screening<Se3>&);
template std::vector<double> start_scales(const Screening<Se2>&);
template std::vector<double> start_scales(const Screening<Se3>&);
template std::vector<DecoupledRun<Se2>> further_runs(const Screening<Se2>&);
template std::vector<DecoupledRun<Se3>> further_runs(const Screening<Se3>&);
template Proposal<Se2> run_proposal(const Screening<Se2>&, DecoupledRun<Se2>);
template Proposal<Se3> run_proposal(const Screening<Se3>&, DecoupledRun<Se3>);

}  // namespace surefoot
