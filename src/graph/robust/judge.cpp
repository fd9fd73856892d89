#include "graph/robust/judge.hpp"

#include <algorithm>
#include <limits>

#include "math/statistics.hpp"

namespace surefoot {
namespace {

/// The map is then ten times less sure of the edge's poses than the edge is.
constexpr double decisive_influence = 100;
/// A failure counts as clutter from this many limits on; nearer ones may be the tail of the true closures.
constexpr double gross_limits = 10;
/// Fewer kept closures than this give no usable median.
constexpr std::size_t min_closures = 30;
/// A false cluster that passes the gate mostly lies near its edge, so it ranks among the most strained.
constexpr std::size_t most_strained = 24;

}  // namespace

bool EdgeVerdict::is_decisive() const { return whole || check.influence > decisive_influence; }

Judge::Judge(const Subgraph<Se2>& graph, const Screening& screening, Solver<Se2>& solver,
             const Poses<Se2>& poses)
    : problem_(graph.problem),
      screening_(&screening),
      poses_(&poses),
      checker_(graph, solver, poses),
      link_of_(problem_->edges.size(), -1) {
  for (int link = 0; link < graph.size(); ++link) link_of_[graph.edges[link]] = link;
  verdicts_.reserve(graph.loops());
  for (const Cluster& cluster : screening.clusters) {
    const bool any_kept = std::ranges::any_of(cluster.edges, [&](int edge) { return link_of_[edge] >= 0; });
    if (cluster.supported > 0 && any_kept) clutter_of(cluster).add_survivor();
    cluster.supported > 0 && !any_kept ? check_rejected_cluster(cluster) : check_edges(cluster);
  }
  const double variance = measure_variance();
  // A cluster's offset is mostly drift, which is partly systematic: it gets the safe scale.
  for (int kind = 0; kind < 4; ++kind) clutter_[kind].fit(kind < 2 ? variance : 1 / screening.scale);
  for (EdgeVerdict& verdict : verdicts_) weigh(verdict);
}

Clutter& Judge::clutter_of(const Cluster& cluster) {
  return clutter_[(cluster.supported > 0 ? 2 : 0) + (cluster.is_short ? 1 : 0)];
}

void Judge::check_edges(const Cluster& cluster) {
  for (const int& edge : cluster.edges) {
    EdgeVerdict verdict{{&edge, 1}, &cluster, {}};
    verdict.kept = link_of_[edge] >= 0;
    verdict.check =
        verdict.kept ? checker_.check_kept(link_of_[edge]) : checker_.check_rejected(edge, screening_->limit);
    if (verdict.kept || (cluster.supported > 0 && verdict.check.chi2 <= screening_->limit))
      verdicts_.push_back(verdict);
    if (cluster.supported > 0) continue;
    verdict.kept ? clutter_of(cluster).add_survivor() : record_rejected(verdict, screening_->limit);
  }
}

void Judge::check_rejected_cluster(const Cluster& cluster) {
  const double limit = screening_->cluster_limit(cluster.edges.size());
  any_cluster_rejected_ = true;
  // The median of three members, in case one has slipped into the cluster by chance.
  std::array<EdgeCheck, 3> members;
  for (std::size_t k = 0; k < 3; ++k)
    members[k] = checker_.check_rejected(cluster.edges[k * cluster.edges.size() / 3], limit);
  std::ranges::sort(members, {}, &EdgeCheck::chi2);
  record_rejected({cluster.edges, &cluster, members[1], true}, limit);
}

void Judge::record_rejected(const EdgeVerdict& verdict, double limit) {
  Clutter& clutter = clutter_of(*verdict.cluster);
  if (verdict.check.chi2 <= limit) {
    clutter.add_survivor();
    verdicts_.push_back(verdict);
    return;
  }
  const Edge<Se2>& edge = problem_->edges[verdict.check.edge];
  const Eigen::Vector3d residual = edge_residual(edge, *poses_);
  if (!edge.partial() && isotropic_chi2(edge, residual) > gross_limits * screening_->limit)
    clutter.add_failure(residual);
}

double Judge::measure_variance() const {
  std::vector<double> values;
  for (const EdgeVerdict& verdict : verdicts_) {
    if (verdict.kept) values.push_back(verdict.check.chi2);
  }
  if (values.size() < min_closures) return 1 / screening_->scale;
  return std::clamp(median(values) / chi2_median, screening_->variance_ratio, 1 / screening_->scale);
}

void Judge::weigh(EdgeVerdict& verdict) {
  const Cluster& cluster = *verdict.cluster;
  verdict.excess = verdict.check.chi2 /
                   (verdict.whole ? screening_->cluster_limit(verdict.edges.size()) : screening_->limit);
  // The members of a kept cluster owe their place to it, not to chance.
  const bool by_chance = verdict.whole || cluster.supported == 0;
  verdict.odds =
      by_chance ? clutter_of(cluster).odds(verdict.check) : std::numeric_limits<double>::infinity();
}

std::vector<int> Judge::kept_links(std::span<const int> edges) const {
  std::vector<int> links;
  for (const int edge : edges) {
    if (link_of_[edge] >= 0) links.push_back(link_of_[edge]);
  }
  return links;
}

void Judge::weigh_kept_clusters() {
  std::vector<const Cluster*> clusters;
  for (const Cluster& cluster : screening_->clusters) {
    if (cluster.edges.size() > 1) clusters.push_back(&cluster);
  }
  if (!any_cluster_rejected_ && clusters.size() > most_strained) {
    std::ranges::stable_sort(clusters, std::greater{}, &Cluster::strain);
    clusters.resize(most_strained);
  }
  for (const Cluster* cluster : clusters) {
    const std::vector<int> links = kept_links(cluster->edges);
    if (links.size() > 1)
      weigh(verdicts_.emplace_back(cluster->edges, cluster, checker_.check_together(links), true, true));
  }
}

}  // namespace surefoot
