#pragma once

#include "core/disjoint_sets.hpp"
#include "graph/online/ledger.hpp"
#include "sparse/bayes_tree.hpp"

namespace surefoot {

/// A factor against the present estimate, which it is not part of.
struct Innovation {
  double chi2 = 0;       ///< Under its own noise and the estimate's uncertainty together.
  double influence = 0;  ///< That uncertainty over its own noise, as a mean over its axes.
};

/// The least-squares estimate of the kept factors of a ledger, as each node's linearisation point and a step
/// from it.
template <class G>
class Smoother {
 public:
  using Pose = typename G::Pose;

  explicit Smoother(const Ledger<G>& ledger) : ledger_(&ledger) {}
  /// Of the kept factors, at these poses.
  Smoother(const Ledger<G>& ledger, const Poses<G>& poses);

  /// How many nodes it knows, the world included.
  [[nodiscard]] int size() const { return static_cast<int>(base_.size()); }
  /// Takes in the ledger's new nodes, which are not placed yet.
  void grow();
  [[nodiscard]] bool is_placed(int node) const { return placed_[node] != 0; }
  /// Starts a new part at the node's guess.
  void place_alone(int node);
  /// Inserts a factor of which one end is placed, and places the other by it.
  void extend(FactorId id);

  void insert(FactorId id);
  void erase(FactorId id);
  /// Whether kept factors connect the two nodes.
  [[nodiscard]] bool connects(int a, int b) { return part_of(a) == part_of(b); }

  /// Applies the changes. The calls below need that done.
  void solve();
  /// Moves the linearisation points where the factors have become nonlinear at this noise scale.
  void relinearize(double scale);

  [[nodiscard]] Pose estimate(int node);
  [[nodiscard]] Poses<G> estimates();
  [[nodiscard]] typename G::Matrix covariance(int node);
  [[nodiscard]] Innovation innovation(const Edge<G>& edge);
  /// A node of each part that the first does not connect to, and of each free direction.
  [[nodiscard]] std::vector<int> undetermined() const;

 private:
  using Tree = BayesTree<G::dof>;

  int part_of(int node);
  void unite(int a, int b);
  void find_parts();
  void anchor(int node);
  void damp(int node);
  [[nodiscard]] typename Tree::Term linearize(FactorId id) const;
  [[nodiscard]] typename G::Vector residual(const Edge<G>& edge);
  [[nodiscard]] double linearization_error(FactorId id);
  bool is_nonlinear(double scale);

  const Ledger<G>* ledger_;
  Tree tree_;  ///< Its node k - 1 is node k.
  Poses<G> base_ = Poses<G>(1);
  Poses<G> current_ = Poses<G>(1);  ///< Scratch: estimates, where they have been asked for.
  std::vector<std::uint8_t> placed_{1};
  std::vector<int> leader_{
      world_node};            ///< A forest over the connected parts, whose roots are their first nodes.
  std::vector<int> anchors_;  ///< The first node of each part that nothing ties to the world. They are held.
  std::vector<std::pair<int, int>>
      damped_;             ///< The first nodes of the other parts, each with its damping term's slot.
  std::vector<int> slot_;  ///< For each factor in the tree; otherwise negative.
  std::vector<typename G::Matrix> whitening_;  ///< For each slot.
  std::vector<int> recent_;
  std::vector<FactorId> unchecked_;  ///< The factors that closed a loop since the last relinearize().
  int loops_since_sweep_ = 0;
  bool parts_are_stale_ = false;
  bool has_loose_nodes_ = false;  ///< Some node may rest on partial factors alone.
};

extern template class Smoother<Se2>;
extern template class Smoother<Se3>;

}  // namespace surefoot
