#include "graph/robust/starts.hpp"

#include <algorithm>
#include <utility>

#include "graph/solver.hpp"
#include "graph/start/spanning_tree.hpp"

namespace surefoot {
namespace {

/// With more lone closures than this, GNC on all of them is slow and mostly sees false ones.
constexpr std::size_t max_lone_closures = 300;
/// GNC's thresholds would turn away one true closure in a hundred if the information were exact, and spend
/// all its iterations on those. So it is told of at least this many times the real variance.
constexpr double least_margin = 3;
/// Only false closures fill a factor this much. They would make progressive turns slow, and wrong too.
constexpr double max_updates_per_edge = 500;
/// GNC copes while false clusters are a small minority.
constexpr double abounding_share = 0.2;

bool mostly_kept(const Cluster& cluster, const EdgeMask& kept) {
  return 2 * std::ranges::count_if(cluster.edges, [&](int edge) { return kept[edge] != 0; }) >=
         cluster.supported;
}

/// Takes whole turns from the odometry if it drifts little, else from the shortest loops if they all agree,
/// else progressively.
void count_turns(DecoupledRun& run) {
  const auto is_sure = [&](int edge) {
    return std::abs(heading_error(run.problem->edges[edge], run.headings)) <= sure_heading_error;
  };
  for (const auto tree : {odometry_tree<Se2>, shortest_tree<Se2>}) {
    run.headings = headings_of(tree(*run.problem, run.edges).poses);
    if (std::ranges::all_of(run.edges, is_sure)) return;
  }
  std::vector<Link> links;
  links.reserve(run.edges.size());
  for (const int edge : run.edges)
    links.push_back({run.problem->edges[edge].from, run.problem->edges[edge].to});
  const int nodes = run.problem->nodes();
  const double updates = fill_reducing_ordering(nodes, Adjacency(nodes, links)).updates;
  run.headings = updates < max_updates_per_edge * static_cast<double>(links.size())
                     ? progressive_headings(Subgraph<Se2>(*run.problem, run.kept))
                     : headings_of(odometry_tree(*run.problem, run.edges).poses);
}

/// The trusted edges, and the first `count(cluster)` edges of each plausible cluster.
template <class Count>
DecoupledRun start_from(const Problem<Se2>& problem, const Screening& screening, double scale, Count count) {
  DecoupledRun run;
  run.problem = &problem;
  run.scale = std::min(scale, 1 / (least_margin * screening.variance_ratio));
  run.kept.resize(problem.edges.size());
  const auto take = [&](int edge) {
    if (!std::exchange(run.kept[edge], 1)) run.edges.push_back(edge);
  };
  for (int edge = 0; edge < static_cast<int>(problem.edges.size()); ++edge) {
    if (!problem.edges[edge].suspect || problem.edges[edge].odometry) take(edge);
  }
  for (const Cluster& cluster : screening.clusters) {
    if (cluster.is_plausible()) std::for_each_n(cluster.edges.begin(), count(cluster), take);
  }
  EdgeMask connected = run.kept;
  keep_connected(problem, connected);
  for (int edge = 0; edge < problem.graph_edges; ++edge) {
    if (connected[edge]) take(edge);
  }
  count_turns(run);
  return run;
}

}  // namespace

DecoupledRun first_start(const Problem<Se2>& problem, const Screening& screening) {
  return start_from(problem, screening, screening.scale,
                    [](const Cluster& cluster) { return cluster.supported; });
}

std::vector<DecoupledRun> further_starts(const Problem<Se2>& problem, const Screening& screening) {
  std::vector<DecoupledRun> runs;
  // One vote for each cluster, so that a long false run cannot outvote many short true ones.
  runs.push_back(start_from(problem, screening, screening.scale,
                            [](const Cluster& c) { return c.edges.size() > 1 ? 1 : 0; }));
  // Everything plausible, at the noise that the information claims: for graphs whose true closures stand
  // alone.
  const auto is_lone = [](const Cluster& cluster) {
    return cluster.is_plausible() && cluster.supported == 0;
  };
  if (std::ranges::count_if(screening.clusters, is_lone) <= max_lone_closures) {
    runs.push_back(start_from(problem, screening, std::min(1.0, screening.scale),
                              [](const Cluster& c) { return c.edges.size(); }));
  }
  return runs;
}

EdgeMask trusted_edges(const Problem<Se2>& problem) {
  EdgeMask trusted(problem.edges.size());
  std::ranges::transform(problem.edges, trusted.begin(), [](const Edge<Se2>& edge) { return !edge.suspect; });
  return trusted;
}

bool is_doubtfully_rejected(const Cluster& cluster, const EdgeMask& kept) {
  return cluster.is_plausible() && !mostly_kept(cluster, kept);
}

bool rejects_plausible_cluster(const Screening& screening, const EdgeMask& kept) {
  return std::ranges::any_of(screening.clusters,
                             [&](const Cluster& cluster) { return is_doubtfully_rejected(cluster, kept); });
}

bool false_clusters_abound(const Screening& screening, const EdgeMask& kept) {
  int supported = 0;
  int refused = 0;
  for (const Cluster& cluster : screening.clusters) {
    if (cluster.supported == 0) continue;
    ++supported;
    refused += mostly_kept(cluster, kept) ? 0 : 1;
  }
  return refused > abounding_share * supported;
}

Proposal run_proposal(const Screening& screening, DecoupledRun run) {
  for (int index = 0; index < run.problem->graph_edges; ++index) {
    const Edge<Se2>& edge = run.problem->edges[index];
    if (!run.kept[index])
      run.kept[index] = isotropic_chi2(edge, edge_residual(edge, run.poses)) <= screening.penalty();
  }
  return {std::move(run.kept), std::move(run.poses)};
}

Proposal cautious_proposal(const Problem<Se2>& problem) {
  Proposal proposal{trusted_edges(problem), {}};
  keep_connected(problem, proposal.kept);
  return proposal;
}

}  // namespace surefoot
