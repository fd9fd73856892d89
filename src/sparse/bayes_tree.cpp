#include "sparse/bayes_tree.hpp"

#include <algorithm>
#include <cmath>

#include "sparse/front_kernels.hpp"

namespace surefoot {
namespace {

/// The block of a front at these positions among its nodes.
template <int B, class Number>
auto front_block(Number* front, std::ptrdiff_t stride, int row, int column) {
  using Plain = Eigen::Matrix<double, B, B>;
  return Eigen::Map<std::conditional_t<std::is_const_v<Number>, const Plain, Plain>, 0, Eigen::OuterStride<>>(
      front + B * (column * stride + row), Eigen::OuterStride<>(stride));
}

}  // namespace

template <int B>
int BayesTree<B>::add_node() {
  nodes_.emplace_back();
  return open_.emplace_back(static_cast<int>(nodes_.size()) - 1);
}

template <int B>
void BayesTree<B>::hold(int node, unsigned coordinates) {
  if (nodes_[node].held != coordinates) open(node);
  nodes_[node].held = coordinates;
}

template <int B>
int BayesTree<B>::add(const Term& term) {
  if (free_slots_.empty()) {
    free_slots_.push_back(static_cast<int>(terms_.size()));
    terms_.emplace_back();
  }
  const int slot = free_slots_.back();
  free_slots_.pop_back();
  nodes_[term.to].slots.push_back(slot);
  if (term.from >= 0) nodes_[term.from].slots.push_back(slot);
  replace(slot, term);
  return slot;
}

template <int B>
void BayesTree<B>::replace(int slot, const Term& term) {
  terms_[slot] = term;
  open(term.to);
  if (term.from >= 0) open(term.from);
}

template <int B>
void BayesTree<B>::remove(int slot) {
  for (const int node : {terms_[slot].from, terms_[slot].to}) {
    if (node < 0) continue;
    open(node);
    std::erase(nodes_[node].slots, slot);
  }
  free_slots_.push_back(slot);
}

template <int B>
void BayesTree<B>::open(int node) {
  for (int index = nodes_[node].clique; index >= 0 && cliques_[index].order != 0;
       index = cliques_[index].parent) {
    Clique& clique = cliques_[index];
    clique.order = 0;
    for (const int pivot : std::span(clique.nodes).first(clique.pivots)) {
      nodes_[pivot].clique = -1;
      open_.push_back(pivot);
    }
    orphans_.insert(orphans_.end(), clique.children.begin(), clique.children.end());
    free_cliques_.push_back(index);
  }
}

template <int B>
void BayesTree<B>::refactor(std::span<const int> recent, double floor) {
  if (open_.empty()) return;
  ++version_;
  std::erase_if(orphans_, [&](int index) { return cliques_[index].order == 0; });
  std::erase_if(singular_, [&](int node) { return nodes_[node].clique < 0; });
  order_open_nodes(recent);
  created_.clear();
  for (const MinimumDegree::Front& front : ordering_.order()) created_.push_back(new_clique(front));
  for (const int index : orphans_) attach(index);
  for (const int index : created_) attach(index);
  for (const int index : created_) assemble(index, floor);
  open_.clear();
  orphans_.clear();
}

template <int B>
void BayesTree<B>::order_open_nodes(std::span<const int> recent) {
  ordering_.reset(static_cast<int>(open_.size()));
  for (int place = 0; place < std::ssize(open_); ++place) nodes_[open_[place]].place = place;
  for (const int node : recent) {
    if (nodes_[node].clique < 0) ordering_.set_stage(nodes_[node].place, node == recent.back() ? 2 : 1);
  }
  for (const int node : open_) {
    for (const int slot : nodes_[node].slots) {
      const Term& term = terms_[slot];
      if (term.from == node && nodes_[term.to].clique < 0)
        ordering_.link(std::array{nodes_[node].place, nodes_[term.to].place});
    }
  }
  for (const int index : orphans_) {
    indices_.clear();
    for (const int node : std::span(cliques_[index].nodes).subspan(cliques_[index].pivots))
      indices_.push_back(nodes_[node].place);
    ordering_.link(indices_);
  }
}

template <int B>
int BayesTree<B>::new_clique(const MinimumDegree::Front& front) {
  if (free_cliques_.empty()) {
    free_cliques_.push_back(static_cast<int>(cliques_.size()));
    cliques_.emplace_back();
  }
  const int index = free_cliques_.back();
  free_cliques_.pop_back();
  Clique& clique = cliques_[index];
  clique.nodes.clear();
  clique.children.clear();
  for (const int place : front.pivots) nodes_[clique.nodes.emplace_back(open_[place])].clique = index;
  for (const int place : front.separator) clique.nodes.push_back(open_[place]);
  clique.pivots = static_cast<int>(front.pivots.size());
  clique.order = ++eliminations_;
  return index;
}

// A clique's parent is the first to eliminate one of its separator.
template <int B>
void BayesTree<B>::attach(int index) {
  Clique& clique = cliques_[index];
  clique.parent = -1;
  for (const int node : std::span(clique.nodes).subspan(clique.pivots)) {
    const int other = nodes_[node].clique;
    if (clique.parent < 0 || cliques_[other].order < cliques_[clique.parent].order) clique.parent = other;
  }
  if (clique.parent >= 0) cliques_[clique.parent].children.push_back(index);
}

template <int B>
void BayesTree<B>::assemble(int index, double floor) {
  Clique& clique = cliques_[index];
  const std::ptrdiff_t stride = front_stride(clique.size());
  const std::size_t doubles = stride * front_columns(clique.size());
  // Buffers pass from clique to clique, and would all grow to the largest.
  if (clique.front.capacity() > 4 * doubles + 1024) clique.front = std::vector<double>();
  clique.front.assign(doubles, 0);
  for (int place = 0; place < std::ssize(clique.nodes); ++place) nodes_[clique.nodes[place]].place = place;
  numbers_.resize(B * clique.pivots);
  for (const int node : std::span(clique.nodes).first(clique.pivots)) add_terms(index, node, floor);
  for (const int child : clique.children) add_complement(cliques_[child], clique);
  factor_front(clique.front.data(), clique.size(), B * clique.pivots, numbers_.data());
  for (int k = 0; k < B * clique.pivots; ++k) {
    if (clique.front[k * (stride + 1)] == 0 && numbers_[k] < HUGE_VAL)
      singular_.push_back(clique.nodes[k / B]);
  }
}

// A term belongs to the first of its nodes to be eliminated. This also sets the floors of the node's pivots.
template <int B>
void BayesTree<B>::add_terms(int index, int node, double floor) {
  Clique& clique = cliques_[index];
  const std::ptrdiff_t stride = front_stride(clique.size());
  double* front = clique.front.data();
  const auto add_gradient = [&](int place, const Vector& gradient) {
    for (int k = 0; k < B; ++k) front[(B * place + k) * stride + clique.size() - 1] -= gradient[k];
  };
  const int place = nodes_[node].place;
  Vector diagonal = Vector::Zero();
  for (const int slot : nodes_[node].slots) {
    const Term& term = terms_[slot];
    const Matrix& by_node = term.to == node ? term.by_to : term.by_from;
    diagonal += by_node.colwise().squaredNorm();
    if (term.from >= 0) {
      const Node& other = nodes_[term.to == node ? term.from : term.to];
      if (other.clique == index ? other.place < place : cliques_[other.clique].order < clique.order) continue;
      const Matrix& by_other = term.to == node ? term.by_from : term.by_to;
      front_block<B>(front, stride, other.place, place).noalias() += by_other.transpose() * by_node;
      front_block<B>(front, stride, other.place, other.place).noalias() += by_other.transpose() * by_other;
      add_gradient(other.place, by_other.transpose() * term.residual);
    }
    front_block<B>(front, stride, place, place).noalias() += by_node.transpose() * by_node;
    add_gradient(place, by_node.transpose() * term.residual);
  }
  for (int k = 0; k < B; ++k)
    numbers_[B * place + k] = (nodes_[node].held >> k & 1U) != 0 ? HUGE_VAL : floor * diagonal[k];
}

template <int B>
void BayesTree<B>::add_complement(const Clique& child, Clique& clique) {
  const std::ptrdiff_t from = front_stride(child.size());
  const std::ptrdiff_t to = front_stride(clique.size());
  indices_.clear();
  for (const int node : child.nodes) indices_.push_back(nodes_[node].place);
  const int count = static_cast<int>(child.nodes.size());
  for (int column = child.pivots; column < count; ++column) {
    const int target = indices_[column];
    for (int row = column; row < count; ++row) {
      const auto block = front_block<B>(child.front.data(), from, row, column);
      if (indices_[row] >= target) {
        front_block<B>(clique.front.data(), to, indices_[row], target) += block;
      } else {
        front_block<B>(clique.front.data(), to, target, indices_[row]) += block.transpose();
      }
    }
    for (int k = 0; k < B; ++k)
      clique.front[(B * target + k) * to + clique.size() - 1] +=
          child.front[(B * column + k) * from + child.size() - 1];
  }
}

template <int B>
auto BayesTree<B>::solution(int node) -> const Vector& {
  indices_.clear();
  for (int index = nodes_[node].clique; index >= 0 && cliques_[index].solved != version_;
       index = cliques_[index].parent)
    indices_.push_back(index);
  std::ranges::reverse(indices_);
  for (const int index : indices_) back_substitute(cliques_[index]);
  return nodes_[node].solution;
}

template <int B>
void BayesTree<B>::back_substitute(Clique& clique) {
  const int unknowns = clique.size() - 1;
  numbers_.resize(unknowns);
  for (int place = clique.pivots; place < std::ssize(clique.nodes); ++place)
    Vector::Map(&numbers_[B * place]) = nodes_[clique.nodes[place]].solution;
  for (int k = B * clique.pivots - 1; k >= 0; --k) {
    const double* column = clique.front.data() + std::ptrdiff_t{k} * front_stride(clique.size());
    const int below = unknowns - k - 1;
    numbers_[k] =
        column[k] * (column[unknowns] - Eigen::VectorXd::Map(column + k + 1, below)
                                            .dot(Eigen::VectorXd::Map(numbers_.data() + k + 1, below)));
  }
  for (int place = 0; place < clique.pivots; ++place)
    nodes_[clique.nodes[place]].solution = Vector::Map(&numbers_[B * place]);
  clique.solved = version_;
}

// With H = L L', the covariance J H^-1 J' is Y' Y for L Y = J'. Y is zero outside the two paths to the root.
template <int B>
auto BayesTree<B>::covariance(const Term& term) -> Matrix {
  nodes_[term.to].right_hand_side = term.by_to;
  if (term.from >= 0) nodes_[term.from].right_hand_side = term.by_from;
  Matrix sum = Matrix::Zero();
  int a = nodes_[term.to].clique;
  int b = term.from >= 0 ? nodes_[term.from].clique : -1;
  while (a >= 0 || b >= 0) {
    if (a < 0 || (b >= 0 && cliques_[b].order < cliques_[a].order)) std::swap(a, b);
    if (a == b) b = -1;
    sum += forward_substitute(cliques_[a]);
    a = cliques_[a].parent;
  }
  return sum;
}

// The right-hand sides are kept transposed, so that each unknown's B values lie together.
template <int B>
auto BayesTree<B>::forward_substitute(const Clique& clique) -> Matrix {
  const std::ptrdiff_t stride = front_stride(clique.size());
  Matrix sum = Matrix::Zero();
  for (int place = 0; place < clique.pivots; ++place) {
    Matrix& stored = nodes_[clique.nodes[place]].right_hand_side;
    if (stored.isZero(0)) continue;
    Matrix y = stored;
    stored.setZero();
    const auto diagonal = front_block<B>(clique.front.data(), stride, place, place);
    for (int k = 0; k < B; ++k) {
      y.col(k) *= diagonal(k, k);
      for (int later = k + 1; later < B; ++later) y.col(later) -= diagonal(later, k) * y.col(k);
    }
    sum.noalias() += y * y.transpose();
    for (int row = place + 1; row < std::ssize(clique.nodes); ++row)
      nodes_[clique.nodes[row]].right_hand_side.noalias() -=
          y * front_block<B>(clique.front.data(), stride, row, place).transpose();
  }
  return sum;
}

template class BayesTree<3>;
template class BayesTree<6>;

}  // namespace surefoot
