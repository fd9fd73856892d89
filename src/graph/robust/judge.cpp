#include "graph/robust/judge.hpp"

#include <algorithm>

#include "math/statistics.hpp"

namespace surefoot {
namespace {

/// The rest of the map then knows the edge's poses five times less well than the edge does.
constexpr double decisive_influence = 25;
/// No edge passes beyond this many gates at the tail scale. True closures in the public graphs reach about 6.
constexpr double max_gates = 8;
/// In estimating the share of true edges, one counts as true within this many gates.
constexpr double passing_gates = 2;
/// A near miss lies between one gate and this many.
constexpr double near_miss_gates = 10;
/// Up to this share of true edges lie beyond the stated gate even where the noise is small, as on cubicle.
constexpr double min_near_miss_share = 0.02;
/// Correcting drift can shrink a map by the first factor, and the score charges for more. From the second the
/// map counts as collapsed. The true maps of the public graphs stay below the first.
constexpr double max_shrinkage = 1.5;
constexpr double collapsed_shrinkage = 1.8;
/// A false odometry edge is among this many with the largest residuals, and this many gates off.
constexpr int max_strained_edges = 20;
constexpr double strained_gates = 20;
/// A false cluster that passes the drift gate mostly lies near its edge, so it ranks among these.
constexpr std::size_t max_drifting_clusters = 24;

int tally_index(Kind kind, const Cluster& cluster) {
  return 2 * static_cast<int>(kind) + (cluster.is_supported() ? 1 : 0);
}

/// The part of a kept edge's strain that the odometry bears.
ResidualSum borne_by_odometry(const EdgeVerdict& verdict, int rank) {
  if (!verdict.kept) return {};
  return {verdict.check.chi2 - verdict.check.own_chi2, rank - verdict.check.redundancy};
}

/// Minus the log probability of one choice of `kept` among `kept + rejected`, under a uniform prior on the
/// rate.
double choice_cost(double kept, double rejected) {
  const double rate = (kept + 1) / (kept + rejected + 2);
  return -kept * std::log(rate) - rejected * std::log(1 - rate);
}

}  // namespace

// One graph in 20,000 is taken to have a false odometry edge somewhere, which is deliberately too few:
// rejecting one frees a loop, and any false closure can then fit.
double odometry_price(int nodes) { return 10 + std::log(nodes); }

template <class G>
Judge<G>::Judge(const Screening<G>& screening, const Subgraph<G>& graph, Solver<G>& solver,
                const Poses<G>& poses, double expected_scale)
    : screening_(&screening),
      graph_(&graph),
      poses_(&poses),
      checker_(graph, solver, poses),
      link_of_(graph.problem->edges.size(), -1),
      log_determinant_(solver.factor().log_determinant()) {
  for (int link = 0; link < graph.size(); ++link) link_of_[graph.edges[link]] = link;
  verdicts_.reserve(graph.loops());
  noise_ = NoiseModel(check_kept(solver.descent().cost), expected_scale, screening.local_scales);
  for (const Cluster& cluster : screening.clusters) check_rejected(cluster);
  for (EdgeVerdict& verdict : verdicts_) {
    set_excess(verdict);
    const auto count = static_cast<double>(verdict.edges.size());
    const Edge<G>& edge = edge_at(verdict.edges.front());
    if (verdict.decisive ? verdict.kept || verdict.excess <= passing_gates
                         : verdict.check.chi2 <= near_miss_gate(edge) &&
                               (verdict.kept || verdict.excess <= passing_gates)) {
      tally_of(*verdict.cluster).passed += count;
    } else {
      for (const int index : verdict.edges) count_failure(index, *verdict.cluster, verdict.check.own_chi2);
    }
  }
  discount_true_tails();
  for (std::size_t position = 0; position < verdicts_.size(); ++position) weigh(position);
  check_cut_odometry();
}

template <class G>
auto Judge<G>::tally_of(const Cluster& cluster) -> Tally& {
  return tallies_[tally_index(kind_of(edge_at(cluster.edges.front())), cluster)];
}

template <class G>
void Judge<G>::add(EdgeVerdict verdict, const FullCheck<G>& check) {
  verdict.check = check;
  verdict.decisive = verdict.edges.size() > 1 || check.influence > decisive_influence;
  if (verdict.decisive) spreads_.emplace_back(verdicts_.size(), check.spread);
  verdicts_.push_back(verdict);
}

template <class G>
Residuals Judge<G>::check_kept(double total_chi2) {
  Residuals residuals;
  residuals.odometry = {total_chi2, -static_cast<double>(G::dof) * (graph_->nodes() - 1)};
  for (int link = 0; link < graph_->size(); ++link) residuals.odometry.redundancy += graph_->edge(link).rank;
  for (const Cluster& cluster : screening_->clusters) {
    for (const int& index : cluster.edges) {
      if (link_of_[index] < 0) continue;
      const FullCheck<G> check = checker_.check_kept(link_of_[index]);
      add({{&index, 1}, &cluster, {}, true}, check);
      const auto kind = static_cast<int>(kind_of(edge_at(index)));
      residuals.tested[kind].push_back({check.own_chi2, check.redundancy});
      residuals.gates[kind].push_back(check.chi2 / gate_of(edge_at(index).rank));
      residuals.odometry.chi2 -= check.own_chi2;
      residuals.odometry.redundancy -= check.redundancy;
    }
  }
  residuals.odometry = {std::max(0.0, residuals.odometry.chi2), std::max(0.0, residuals.odometry.redundancy)};
  return residuals;
}

template <class G>
double Judge<G>::rejection_limit(const Edge<G>& edge) const {
  return gate_of(edge.rank) *
         std::max(max_gates * noise_.tail_scale(kind_of(edge)), hopeless_gates * noise_.drift_scale());
}

template <class G>
void Judge<G>::check_rejected(const Cluster& cluster) {
  const auto is_kept = [&](int edge) { return link_of_[edge] >= 0; };
  if (cluster.edges.size() > 1 && std::ranges::none_of(cluster.edges, is_kept)) {
    if (cluster.is_supported())
      largest_rejected_agreement_ = std::max(largest_rejected_agreement_, cluster.agreement);
    const double limit =
        rejection_limit(edge_at(cluster.edges.front())) + 2 * cluster.agreement * noise_.drift_scale();
    // The median of three members, in case one is in the cluster by chance.
    std::array<FullCheck<G>, 3> members;
    for (std::size_t k = 0; k < 3; ++k)
      members[k] = checker_.check_rejected(cluster.edges[k * cluster.edges.size() / 3], limit);
    std::ranges::sort(members, {}, &EdgeCheck::chi2);
    if (members[1].chi2 > limit) {
      for (const int edge : cluster.edges) count_failure(edge, cluster, members[1].own_chi2);
      return;
    }
    if (members[1].influence > decisive_influence) return add({cluster.edges, &cluster}, members[1]);
  }
  for (const int& index : cluster.edges) {
    if (is_kept(index)) continue;
    const double limit = rejection_limit(edge_at(index));
    const FullCheck<G> check = checker_.check_rejected(index, limit);
    if (check.chi2 <= limit) {
      add({{&index, 1}, &cluster}, check);
    } else {
      count_failure(index, cluster, check.own_chi2);
    }
  }
}

template <class G>
void Judge<G>::count_failure(int edge, const Cluster& cluster, double own_chi2) {
  Tally& tally = tally_of(cluster);
  ++tally.failed;
  tally.near_misses +=
      own_chi2 <= near_miss_gates * near_miss_gate(edge_at(edge)) && own_chi2 > near_miss_gate(edge_at(edge));
}

// Some true edges exceed the gate too. Near misses are evident only in so far as there are clearly more.
template <class G>
void Judge<G>::discount_true_tails() {
  for (std::size_t sort = 0; sort < tallies_.size(); ++sort) {
    Tally& tally = tallies_[sort];
    const double scale = noise_.scale(static_cast<Kind>(sort / 2));
    const double gaussian_tail = chi2_tail(
        G::dof, gate_of(G::dof) * noise_.tolerated_scale(static_cast<Kind>(sort / 2)) / (1.5 * scale));
    const double expected = std::max(min_near_miss_share, gaussian_tail) * tally.passed;
    tally.near_misses = std::max(0.0, tally.near_misses - expected - 2 * std::sqrt(expected + 1));
  }
}

// An edge within the stated noise is never a near miss. Otherwise the tail of the true edges would count as
// one.
template <class G>
double Judge<G>::near_miss_gate(const Edge<G>& edge) const {
  return gate_of(edge.rank) * noise_.tolerated_scale(kind_of(edge));
}

/// Minus the log density of false edges at this chi2, if near misses are spread evenly over its logarithm.
template <class G>
double Judge<G>::near_miss_cost(const Edge<G>& edge, const Tally& tally, double chi2) const {
  if (tally.near_misses == 0 || chi2 <= near_miss_gate(edge)) return HUGE_VAL;
  const double half = edge.rank / 2.0;
  const double log_shell = half * std::log(std::numbers::pi * chi2) - std::log(std::tgamma(half));
  return log_shell + std::log(std::log(near_miss_gates) * (tally.failed + 1) / tally.near_misses);
}

template <class G>
void Judge<G>::set_excess(EdgeVerdict& verdict) const {
  const Edge<G>& edge = edge_at(verdict.edges.front());
  const double drift =
      noise_.drift_scale(verdict.decisive ? borne_by_odometry(verdict, edge.rank) : ResidualSum{});
  const double own = noise_.tail_scale(kind_of(edge));
  verdict.reach = std::sqrt(drift * verdict.check.position_variance);
  const double shift =
      std::sqrt(std::max(drift, verdict.check.chi2 / G::dof) * verdict.check.position_variance);
  verdict.moves_map =
      shift > screening_->distinct_distance(noise_.pooled_scale()) / (verdict.edges.size() == 1 ? 1 : 4);
  if (verdict.edges.size() == 1 && verdict.cluster != nullptr) verdict.decisive &= verdict.moves_map;
  verdict.excess =
      verdict.check.chi2 / (gate_of(edge.rank) * (verdict.decisive ? std::max(drift, own) : own));
}

template <class G>
void Judge<G>::weigh(std::size_t position) {
  EdgeVerdict& verdict = verdicts_[position];
  const int index = verdict.edges.front();
  const Edge<G>& edge = edge_at(index);
  const EdgeCheck& check = verdict.check;
  const Tally& tally = tally_of(*verdict.cluster);
  verdict.log_odds = std::log((tally.passed + 1) / (tally.failed + 1)) - check.log_width;
  if (!verdict.decisive) {
    // Near misses widen the tail of the kept edges, which must not excuse them.
    const double near_miss = near_miss_cost(edge, tally, check.chi2);
    const double scale =
        near_miss < HUGE_VAL ? noise_.scale(kind_of(edge)) : noise_.tail_scale(kind_of(edge));
    verdict.log_odds +=
        std::min(screening_->false_cost[index], near_miss) - edge_cost(check.chi2, edge.rank, scale);
    if (verdict.excess > max_gates) verdict.log_odds = std::min(verdict.log_odds, max_gates - verdict.excess);
    if (verdict.excess <= 1) verdict.log_odds = std::max(verdict.log_odds, 0.0);
    return;
  }
  const ResidualSum own = borne_by_odometry(verdict, edge.rank);
  const auto spread =
      std::ranges::lower_bound(spreads_, position, {}, [](const auto& entry) { return entry.first; });
  // A loop is no more exact than the closures at its ends, even if the odometry is.
  const double widening = std::max(1.0, noise_.tail_scale(kind_of(edge)) / noise_.drift_scale(own));
  verdict.log_odds += screening_->chance.cost(edge, widening * noise_.drift_scale(own) * spread->second) -
                      noise_.drift_cost(check.chi2 / widening, edge.rank, own) -
                      edge.rank * std::log(widening) / 2;
  if (verdict.edges.size() == 1) return;
  verdict.log_odds += verdict.cluster->agreement;
  // True clusters share errors too. One that leaves the map as it is stands or falls by its members' own
  // tests.
  if (!verdict.moves_map) verdict.log_odds = std::max(verdict.log_odds, 0.0);
}

// A false odometry edge says nothing about the motion, but consecutive poses still lie about a step apart.
template <class G>
void Judge<G>::check_cut_odometry() {
  const Problem<G>& problem = *graph_->problem;
  for (int index = 0; index < problem.graph_edges; ++index) {
    if (link_of_[index] < 0 && !is_tested(edge_at(index))) cut_edges_.push_back(index);
  }
  for (const int& index : cut_edges_) {
    const Edge<G>& edge = edge_at(index);
    EdgeVerdict verdict{{&index, 1}, nullptr, checker_.check_rejected(index, HUGE_VAL), false, true, true};
    set_excess(verdict);
    verdict.log_odds = passing_gates - verdict.excess;
    verdicts_.push_back(verdict);
    const double step_variance = std::pow(screening_->chance.step(), 2);
    const double variance = step_variance + verdict.reach * verdict.reach / G::dimension;
    const double squared_step = std::pow(jump_of(edge, (*poses_)[edge.from].to((*poses_)[edge.to])), 2);
    cut_cost_ += odometry_price(problem.nodes()) + screening_->chance.cost(edge) +
                 (1 + G::dimension) * std::log1p(squared_step / variance) / 2 +
                 G::dimension * std::log(variance / step_variance) / 2;
    // Where false closures come in clusters, one more of those explains as much as a false odometry edge.
    cut_cost_ += 2 * largest_rejected_agreement_;
  }
}

template <class G>
void Judge<G>::weigh_kept_clusters() {
  std::vector<const Cluster*> clusters;
  for (const Cluster& cluster : screening_->clusters) {
    if (cluster.edges.size() > 1) clusters.push_back(&cluster);
  }
  if (!rejects_clusters() && clusters.size() > max_drifting_clusters) {
    std::ranges::stable_sort(clusters, std::greater{}, &Cluster::drift);
    clusters.resize(max_drifting_clusters);
  }
  std::vector<int> links;
  for (const Cluster* cluster : clusters) {
    links.clear();
    for (const int edge : cluster->edges) {
      if (link_of_[edge] >= 0) links.push_back(link_of_[edge]);
    }
    if (links.size() < 2) continue;
    add({cluster->edges, cluster, {}, true}, checker_.check_together(links));
    set_excess(verdicts_.back());
    weigh(verdicts_.size() - 1);
  }
}

template <class G>
double Judge<G>::gross_strain() const {
  const double scale = std::max(noise_.tail_scale(Kind::long_closure), noise_.pooled_scale());
  return std::max(gate_of(G::dof) * std::max(1.0, strained_gates * scale), noise_.odometry_chi2() / 2);
}

template <class G>
std::optional<int> Judge<G>::most_strained_odometry(double min_chi2) const {
  std::vector<std::pair<double, int>> links;
  for (int link = 0; link < graph_->size(); ++link) {
    const Edge<G>& edge = graph_->edge(link);
    if (edge.odometry && !edge.trusted && !edge.suspect && edge.rank > 0)
      links.emplace_back(edge_chi2(edge, *poses_), link);
  }
  const auto last = links.begin() + std::min<std::ptrdiff_t>(max_strained_edges, std::ssize(links));
  std::ranges::partial_sort(links, last, std::greater{});
  double worst = min_chi2;
  std::optional<int> found;
  for (const auto& [own_chi2, link] : std::span(links.begin(), last)) {
    const double chi2 = checker_.check_kept(link).chi2;
    if (chi2 > worst) std::tie(worst, found) = std::pair(chi2, graph_->edges[link]);
  }
  return found;
}

template <class G>
bool Judge<G>::shows_collapse() const {
  return noise_.is_overstrained() || screening_->chance.shrinkage(*poses_) > collapsed_shrinkage;
}

template <class G>
double Judge<G>::score() const {
  double cost = noise_.cost() + scale_prior_cost(noise_.pooled_scale(), screening_->scale) +
                log_determinant_ / 2 + cut_cost_;
  // In a map that has collapsed, poses lie together by chance more often than along the route.
  const double collapse = G::dimension * std::log(screening_->chance.shrinkage(*poses_) / max_shrinkage);
  for (const EdgeVerdict& verdict : verdicts_) {
    if (collapse > 0 && verdict.kept && verdict.edges.size() == 1 &&
        kind_of(edge_at(verdict.edges.front())) == Kind::long_closure)
      cost += collapse + G::dimension * std::log(max_shrinkage) * std::min(1.0, collapse);
  }
  std::array<std::array<double, 2>, 2 * kinds> weights{};
  for (const Cluster& cluster : screening_->clusters) {
    const int sort = tally_index(kind_of(edge_at(cluster.edges.front())), cluster);
    const auto rejected = std::ranges::count_if(cluster.edges, [&](int edge) { return link_of_[edge] < 0; });
    const double rejected_share = static_cast<double>(rejected) / static_cast<double>(cluster.edges.size());
    weights[sort][0] += cluster.weight() * (1 - rejected_share);
    weights[sort][1] += cluster.weight() * rejected_share;
    if (rejected == 0) continue;
    for (const int index : cluster.edges) {
      if (link_of_[index] >= 0) continue;
      double false_cost = screening_->false_cost[index] - rejected_share * screening_->false_discount[index];
      if (tallies_[sort].near_misses > 0) {
        const Edge<G>& edge = edge_at(index);
        const double chi2 = edge_chi2(edge, *poses_);
        if (chi2 <= near_miss_gates * near_miss_gate(edge))
          false_cost = std::min(false_cost, near_miss_cost(edge, tallies_[sort], chi2));
      }
      cost += false_cost;
    }
  }
  for (const auto [kept, rejected] : weights) cost += choice_cost(kept, rejected);
  return cost;
}

template class Judge<Se2>;
template class Judge<Se3>;

}  // namespace surefoot
