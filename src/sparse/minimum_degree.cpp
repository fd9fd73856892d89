#include "sparse/minimum_degree.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace surefoot {
namespace {

constexpr int eliminated = std::numeric_limits<int>::max();

}  // namespace

void MinimumDegree::reset(int nodes) {
  if (neighbours_.size() < nodes) neighbours_.resize(nodes);
  for (int node = 0; node < nodes; ++node) neighbours_[node].clear();
  stage_.assign(nodes, 0);
  round_.assign(nodes, 0);
  mark_.assign(nodes, 0);
  stamp_ = rounds_ = 0;
  pivots_.clear();
  pivots_.reserve(nodes);  // The fronts point into it.
  fronts_.clear();
}

void MinimumDegree::link(std::span<const int> nodes) {
  for (const int node : nodes) neighbours_[node].insert(neighbours_[node].end(), nodes.begin(), nodes.end());
}

void MinimumDegree::remove_repeats() {
  for (int node = 0; node < std::ssize(stage_); ++node) {
    mark_[node] = ++stamp_;
    std::erase_if(neighbours_[node],
                  [&](int other) { return std::exchange(mark_[other], stamp_) == stamp_; });
  }
}

std::span<const MinimumDegree::Front> MinimumDegree::order() {
  remove_repeats();
  for (std::uint8_t stage = 0; stage < 3; ++stage) {
    for (int node = 0; node < std::ssize(stage_); ++node) {
      if (stage_[node] == stage) waiting_.push_back(node);
    }
    while (!waiting_.empty()) eliminate_round();
  }
  return fronts_;
}

void MinimumDegree::eliminate_round() {
  ++rounds_;
  std::size_t lowest = stage_.size();
  for (const int node : waiting_) lowest = std::min(lowest, neighbours_[node].size());
  // Some slack lets a chain's inner nodes go with its ends, and saves rounds for little fill.
  const std::size_t limit = lowest + 1 + lowest / 8;
  for (const int node : waiting_) {
    if (round_[node] < rounds_ && neighbours_[node].size() <= limit) eliminate(node);
  }
  std::erase_if(waiting_, [&](int node) { return round_[node] == eliminated; });
}

// A neighbour with few other links joins the front, because one wide front is much faster than several thin
// ones.
void MinimumDegree::absorb_neighbours(int node) {
  std::vector<int>& separator = neighbours_[node];
  mark_[node] = ++stamp_;
  for (const int other : separator) mark_[other] = stamp_;
  const std::size_t candidates = separator.size();
  std::size_t allowance = candidates / 4;
  for (std::size_t k = 0; k < candidates; ++k) {
    const int other = separator[k];
    if (stage_[other] != stage_[node] || neighbours_[other].size() > separator.size() + allowance) continue;
    const std::size_t extra =
        std::ranges::count_if(neighbours_[other], [&](int third) { return mark_[third] != stamp_; });
    if (extra > allowance) continue;
    allowance -= extra;
    for (const int third : neighbours_[other]) {
      if (std::exchange(mark_[third], stamp_) != stamp_) separator.push_back(third);
    }
    round_[other] = eliminated;
    pivots_.push_back(other);
  }
  std::erase_if(separator, [&](int other) { return round_[other] == eliminated; });
}

void MinimumDegree::eliminate(int node) {
  const std::size_t first = pivots_.size();
  pivots_.push_back(node);
  round_[node] = eliminated;
  absorb_neighbours(node);
  const std::vector<int>& separator = neighbours_[node];
  for (const int other : separator) {
    // The marked nodes are the pivots and the separator, which is then added whole.
    std::vector<int>& list = neighbours_[other];
    std::erase_if(list, [&](int third) { return mark_[third] == stamp_; });
    std::ranges::remove_copy(separator, std::back_inserter(list), other);
    round_[other] = rounds_;
  }
  fronts_.push_back({std::span(pivots_).subspan(first), separator});
}

}  // namespace surefoot
