#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <span>
#include <vector>

#include "sparse/minimum_degree.hpp"

namespace surefoot {

/// A Cholesky factorisation of a graph's normal equations that can be updated, as in iSAM2 (Kaess and others,
/// 2012).
///
/// Each clique keeps its dense front: its columns of L, and the Schur complement that it passes to its
/// parent. A change to a node's terms affects only the cliques between that node and the root. Those are
/// ordered and eliminated again, and the subtrees below them contribute their stored complements.
template <int B>
class BayesTree {
 public:
  using Vector = Eigen::Matrix<double, B, 1>;
  using Matrix = Eigen::Matrix<double, B, B>;

  /// The whitened residual `residual` + by_from x[from] + by_to x[to]. Without a `from`, that is negative.
  struct Term {
    int from = -1;
    int to = 0;
    Matrix by_from = Matrix::Zero();
    Matrix by_to = Matrix::Zero();
    Vector residual = Vector::Zero();
  };

  int add_node();
  /// Bit k of `coordinates` holds coordinate k of the node at zero.
  void hold(int node, unsigned coordinates);

  /// Returns the term's slot.
  int add(const Term& term);
  void replace(int slot, const Term& term);
  void remove(int slot);
  [[nodiscard]] const Term& term(int slot) const { return terms_[slot]; }

  /// Applies the changes. The `recent` nodes go near the root, and the last of them into it, so that the next
  /// change to them is cheap. A pivot below `floor` times its node's diagonal counts as zero, and is held.
  void refactor(std::span<const int> recent, double floor);

  // These need a tree without pending changes.

  /// The node's part of the solution. It is computed on demand, along the path from the root.
  const Vector& solution(int node);
  /// The covariance of the term's residual, without the term's own noise.
  Matrix covariance(const Term& term);
  /// The nodes with a pivot that counted as zero, in a coordinate that the caller does not hold.
  [[nodiscard]] const std::vector<int>& singular_nodes() const { return singular_; }

 private:
  struct Node {
    std::vector<int> slots;
    int clique = -1;  ///< Negative while it waits in `open_`.
    int place = 0;    ///< Scratch: its position in `open_`, and then in the front that is being assembled.
    unsigned held = 0;
    Vector solution = Vector::Zero();
    Matrix right_hand_side = Matrix::Zero();  ///< Scratch of covariance(); zero between calls.
  };

  struct Clique {
    [[nodiscard]] int size() const { return B * static_cast<int>(nodes.size()) + 1; }

    std::vector<int> nodes;  ///< The pivots, and then the separator.
    int pivots = 0;
    int parent = -1;
    std::vector<int> children;
    std::vector<double> front;  ///< Its last row is the right-hand side.
    std::uint64_t order = 0;    ///< Below its parent's. Zero once it is dissolved.
    std::uint64_t solved = 0;   ///< The version of the tree that its nodes' solutions belong to.
  };

  void open(int node);
  void order_open_nodes(std::span<const int> recent);
  int new_clique(const MinimumDegree::Front& front);
  void attach(int index);
  void assemble(int index, double floor);
  void add_terms(int index, int node, double floor);
  void add_complement(const Clique& child, Clique& clique);
  void back_substitute(Clique& clique);
  Matrix forward_substitute(const Clique& clique);

  std::vector<Node> nodes_;
  std::vector<Term> terms_;
  std::vector<int> free_slots_;
  std::vector<Clique> cliques_;
  std::vector<int> free_cliques_;
  std::vector<int> open_;     ///< The nodes to eliminate again.
  std::vector<int> orphans_;  ///< The children of dissolved cliques.
  std::vector<int> singular_;
  std::uint64_t version_ = 1;
  std::uint64_t eliminations_ = 0;
  MinimumDegree ordering_;
  std::vector<int> indices_;
  std::vector<int> created_;
  std::vector<double> numbers_;
};

extern template class BayesTree<3>;
extern template class BayesTree<6>;

}  // namespace surefoot
