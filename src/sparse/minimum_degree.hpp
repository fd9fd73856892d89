#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace surefoot {

/// Multiple minimum degree on an explicit elimination graph, for the few nodes that an update reorders. It
/// takes independent nodes in rounds, so a chain gives a tree of logarithmic height where AMD would give a
/// path.
class MinimumDegree {
 public:
  /// A set of nodes that are eliminated together, and the later nodes that they are linked to.
  struct Front {
    std::span<const int> pivots;
    std::span<const int> separator;
  };

  /// Starts over with this many nodes and no links.
  void reset(int nodes);
  /// Links every two of these nodes.
  void link(std::span<const int> nodes);
  /// Nodes of a later stage, from 0 to 2, are eliminated after all of an earlier one.
  void set_stage(int node, std::uint8_t stage) { stage_[node] = stage; }

  /// In the order of elimination. They are valid until the next reset().
  std::span<const Front> order();

 private:
  void remove_repeats();
  void eliminate_round();
  void eliminate(int node);
  void absorb_neighbours(int node);

  std::vector<std::vector<int>> neighbours_;
  std::vector<std::uint8_t> stage_;
  std::vector<int> round_;  ///< For each node, the last round that changed its degree, or `eliminated`.
  std::vector<int> mark_;
  int stamp_ = 0;
  int rounds_ = 0;
  std::vector<int> waiting_;
  std::vector<int> pivots_;
  std::vector<Front> fronts_;
};

}  // namespace surefoot
