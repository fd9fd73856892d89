#include "graph/online/smoother.hpp"

#include <numeric>

#include "factors/graph_cost.hpp"
#include "graph/robust/chance.hpp"
#include "math/ldlt.hpp"

namespace surefoot {
namespace {

/// The share of its diagonal below which a pivot counts as zero. The end of a long chain has very little
/// information, so the larger floor, which is safely above rounding, applies only once a direction may be
/// free.
constexpr double chain_pivot_floor = 1e-14;
constexpr double loose_pivot_floor = 1e-10;
/// Holds the directions that a part's priors leave open, such as the heading under one position fix. In units
/// of the whitened residual for each metre or radian, so a prior of a kilometre's deviation still outweighs
/// it.
constexpr double gauge_damping = 1e-4;
/// The linear model may miss one residual by this chi2 at the noise scale, and all of them by this mean.
constexpr double max_linearization_error = 1;
constexpr double max_mean_linearization_error = 0.02;
/// Checking every factor costs about as much as closing one loop for this many nodes.
constexpr int nodes_per_sweep_loop = 40;
/// Gauss-Newton steps in one update. The next updates go on from there.
constexpr int max_relinearizations = 4;

/// Along the group's exponential, so that a rigid motion of a part of the map is linear in the steps.
Rigid2 stepped(const Rigid2& pose, const Vec3& step) {
  const double half = step[2] / 2;
  const auto [cos, sin] = cosine_and_sine(half);
  const double chord = std::abs(half) < 1e-6 ? 1 : sin / half;
  return pose.moved(chord * (cos * step[0] - sin * step[1]), chord * (sin * step[0] + cos * step[1]),
                    step[2]);
}
Rigid stepped(const Rigid& pose, const Vec6& step) { return Se3::retract(pose, step); }

}  // namespace

template <class G>
Smoother<G>::Smoother(const Ledger<G>& ledger, const Poses<G>& poses) : ledger_(&ledger) {
  while (size() < std::ssize(poses)) {
    base_.push_back(poses[size()]);
    tree_.add_node();
  }
  current_ = base_;
  placed_.assign(size(), 1);
  leader_.resize(size());
  parts_are_stale_ = true;
  for (FactorId id = 0; id < ledger.factors.size(); ++id) {
    if (ledger.factors[id].decision == Decision::kept) insert(id);
  }
  unchecked_.clear();
  loops_since_sweep_ = 0;
  recent_ = {size() - 2};
  if (size() == 1) recent_.clear();
  solve();
}

template <class G>
void Smoother<G>::grow() {
  while (size() < ledger_->size()) {
    const int node = size();
    const auto& variable = ledger_->variables[node];
    base_.push_back(to_internal(variable.guess));
    current_.emplace_back();
    placed_.push_back(variable.fixed);
    leader_.push_back(variable.fixed ? world_node : node);
    tree_.hold(tree_.add_node(), variable.fixed ? ~0U : variable.is_landmark ? rotation_coordinates<G> : 0);
  }
}

template <class G>
int Smoother<G>::part_of(int node) {
  while (leader_[node] != node) node = leader_[node] = leader_[leader_[node]];
  return node;
}

template <class G>
void Smoother<G>::unite(int a, int b) {
  const int first = part_of(a);
  const int second = part_of(b);
  leader_[std::max(first, second)] = std::min(first, second);
}

template <class G>
void Smoother<G>::anchor(int node) {
  tree_.hold(node - 1, ~0U);
  anchors_.push_back(node);
}

template <class G>
void Smoother<G>::damp(int node) {
  damped_.emplace_back(node, tree_.add({.to = node - 1, .by_to = gauge_damping * G::Matrix::Identity()}));
}

template <class G>
void Smoother<G>::place_alone(int node) {
  placed_[node] = 1;
  anchor(node);
}

template <class G>
void Smoother<G>::extend(FactorId id) {
  const Edge<G>& edge = ledger_->factors[id].edge;
  const auto [old, fresh] =
      is_placed(edge.from) ? std::pair(edge.from, edge.to) : std::pair(edge.to, edge.from);
  base_[fresh] = base_[old] * (fresh == edge.to ? edge.measured : edge.measured.inverse());
  placed_[fresh] = 1;
  leader_[fresh] = part_of(old);
  has_loose_nodes_ |= edge.rank < (ledger_->variables[fresh].is_landmark ? G::dimension : G::dof);
  insert(id);
  unchecked_.pop_back();
  --loops_since_sweep_;
}

template <class G>
auto Smoother<G>::linearize(FactorId id) const -> typename Tree::Term {
  const Edge<G>& edge = ledger_->factors[id].edge;
  const Linearized<G> linear(edge, base_);
  const typename G::Matrix root = slot_[id] >= 0 ? whitening_[slot_[id]] : whitening_of(edge);
  const typename G::Matrix by_to = root * linear.jacobian;
  return {edge.from - 1, edge.to - 1, -by_to * linear.adjoint, by_to, root * linear.residual};
}

template <class G>
void Smoother<G>::insert(FactorId id) {
  const Edge<G>& edge = ledger_->factors[id].edge;
  slot_.resize(ledger_->factors.size(), -1);
  const int slot = tree_.add(linearize(id));
  slot_[id] = slot;
  if (slot >= whitening_.size()) whitening_.resize(slot + 1);
  whitening_[slot] = whitening_of(edge);
  parts_are_stale_ = parts_are_stale_ || !connects(edge.from, edge.to);
  for (const int node : {edge.from, edge.to}) {
    if (node != world_node) recent_.push_back(node - 1);
  }
  unchecked_.push_back(id);
  ++loops_since_sweep_;
}

template <class G>
void Smoother<G>::erase(FactorId id) {
  tree_.remove(std::exchange(slot_[id], -1));
  std::erase(unchecked_, id);
  loops_since_sweep_ = size();
  parts_are_stale_ = true;
}

// Each part needs its gauge fixed. This follows the kept factors, after a change that joined or split parts.
template <class G>
void Smoother<G>::find_parts() {
  const auto& variables = ledger_->variables;
  for (const auto& [node, slot] : std::exchange(damped_, {})) tree_.remove(slot);
  std::iota(leader_.begin(), leader_.end(), 0);
  DisjointSets rigid(size());
  std::vector<int> tied;
  for (FactorId id = 0; id < slot_.size(); ++id) {
    if (slot_[id] < 0) continue;
    const Edge<G>& edge = ledger_->factors[id].edge;
    if (edge.rank >= (variables[edge.to].is_landmark ? G::dimension : G::dof))
      rigid.unite(edge.from, edge.to);
    if (edge.from == world_node) tied.push_back(edge.to);
    unite(edge.from == world_node ? edge.to : edge.from, edge.to);
  }
  for (int node = 1; node < size(); ++node) {
    if (variables[node].fixed) tied.push_back(node);
  }
  std::vector<std::uint8_t> is_tied(size());
  for (const int node : tied) is_tied[part_of(node)] = 1;
  anchors_.clear();
  has_loose_nodes_ = false;
  for (int node = 1; node < size(); ++node) {
    const bool is_first = part_of(node) == node && is_placed(node) && !variables[node].fixed;
    has_loose_nodes_ |= !variables[node].fixed && rigid.find(node) != rigid.find(part_of(node));
    if (is_first && !is_tied[node]) {
      anchor(node);
      continue;
    }
    tree_.hold(node - 1, variables[node].fixed         ? ~0U
                         : variables[node].is_landmark ? rotation_coordinates<G>
                                                       : 0);
    if (is_first) damp(node);
  }
  for (const int node : tied) unite(world_node, node);
  parts_are_stale_ = false;
}

template <class G>
void Smoother<G>::solve() {
  if (parts_are_stale_) find_parts();
  // The next odometry edge starts at the newest pose.
  const auto rank = [&](int node) { return ledger_->variables[node + 1].is_landmark ? -1 : node; };
  if (!recent_.empty()) std::iter_swap(std::ranges::max_element(recent_, {}, rank), recent_.end() - 1);
  tree_.refactor(recent_, has_loose_nodes_ ? loose_pivot_floor : chain_pivot_floor);
  if (!recent_.empty()) recent_.erase(recent_.begin(), recent_.end() - 1);
}

template <class G>
auto Smoother<G>::estimate(int node) -> Pose {
  return node == world_node ? Pose() : stepped(base_[node], tree_.solution(node - 1));
}

template <class G>
Poses<G> Smoother<G>::estimates() {
  for (int node = 1; node < size(); ++node) current_[node] = estimate(node);
  return current_;
}

template <class G>
typename G::Matrix Smoother<G>::covariance(int node) {
  return G::right_covariance(base_[node], tree_.covariance({.to = node - 1, .by_to = G::Matrix::Identity()}));
}

template <class G>
typename G::Vector Smoother<G>::residual(const Edge<G>& edge) {
  current_[edge.from] = estimate(edge.from);
  current_[edge.to] = estimate(edge.to);
  return edge_residual(edge, current_);
}

template <class G>
Innovation Smoother<G>::innovation(const Edge<G>& edge) {
  const typename G::Matrix root = whitening_of(edge);
  const typename G::Vector whitened = root * residual(edge);
  const Linearized<G> linear(edge, base_);
  const typename G::Matrix by_to = root * linear.jacobian;
  const typename G::Matrix predicted =
      tree_.covariance({edge.from - 1, edge.to - 1, -by_to * linear.adjoint, by_to});
  return {Ldlt<G::dof>(G::Matrix::Identity() + predicted).inverse_quadratic(whitened),
          predicted.trace() / std::max(1, edge.rank)};
}

// `current_` must hold the estimates of the factor's nodes.
template <class G>
double Smoother<G>::linearization_error(FactorId id) {
  const typename Tree::Term& term = tree_.term(slot_[id]);
  typename G::Vector linear = term.residual + term.by_to * tree_.solution(term.to);
  if (term.from >= 0) linear += term.by_from * tree_.solution(term.from);
  const double error =
      (whitening_[slot_[id]] * edge_residual(ledger_->factors[id].edge, current_) - linear).squaredNorm();
  // An error does not matter beside a residual that is much larger.
  return std::max(0.0, error - max_mean_linearization_error * linear.squaredNorm());
}

template <class G>
bool Smoother<G>::is_nonlinear(double scale) {
  for (int node = 1; node < size(); ++node) current_[node] = estimate(node);
  double sum = 0;
  double count = 0;
  for (FactorId id = 0; id < slot_.size(); ++id) {
    if (slot_[id] < 0) continue;
    const double error = linearization_error(id);
    if (error > max_linearization_error * scale) return true;
    sum += error;
    ++count;
  }
  return sum > max_mean_linearization_error * scale * count;
}

template <class G>
void Smoother<G>::relinearize(double scale) {
  bool sweep = loops_since_sweep_ * nodes_per_sweep_loop >= size();
  for (const FactorId id : std::exchange(unchecked_, {})) {
    const Edge<G>& edge = ledger_->factors[id].edge;
    for (const int node : {edge.from, edge.to}) current_[node] = estimate(node);
    sweep = sweep || linearization_error(id) > max_linearization_error * scale;
  }
  if (!sweep) return;
  loops_since_sweep_ = 0;
  for (int pass = 0; pass < max_relinearizations && is_nonlinear(scale); ++pass) {
    base_ = current_;
    for (FactorId id = 0; id < slot_.size(); ++id) {
      if (slot_[id] >= 0) tree_.replace(slot_[id], linearize(id));
    }
    solve();
  }
}

template <class G>
std::vector<int> Smoother<G>::undetermined() const {
  // The world's frame is that of the first part, unless something ties a part to the world.
  const bool has_world = !damped_.empty() || leader_[size() > 1 ? 1 : 0] == world_node;
  std::vector<int> nodes(anchors_.begin() + (has_world || anchors_.empty() ? 0 : 1), anchors_.end());
  if (!has_loose_nodes_) return nodes;
  for (const int node : tree_.singular_nodes()) nodes.push_back(node + 1);
  return nodes;
}

template class Smoother<Se2>;
template class Smoother<Se3>;

}  // namespace surefoot
