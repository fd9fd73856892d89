#include "sparse/cholesky_pattern.hpp"

#include <numeric>
#include <utility>

namespace surefoot {
namespace {

/// About 10 GB in 3 x 3 blocks, and hours of arithmetic. Only edges between unrelated places get here.
constexpr std::size_t max_factor_entries = 100'000'000;

[[noreturn]] void refuse_dense_graph() {
  throw TooDense(
      "the graph is too densely linked to factor, because many edges join poses that are far apart in it. "
      "If some are false loop closures, use the robust method and do not mark them as trusted. If all are "
      "true, keep a few closures for each pose, or solve a graph of keyframes");
}

Ordering affordable_ordering(int nodes, const Adjacency& adjacency, double max_updates) {
  Ordering ordering = fill_reducing_ordering(nodes, adjacency);
  if (ordering.updates > max_updates) refuse_dense_graph();
  return ordering;
}

}  // namespace

CholeskyPattern::CholeskyPattern(int nodes, std::span<const Link> links, double max_updates)
    : CholeskyPattern(nodes, Adjacency(nodes, links), links.size(), max_updates) {}

CholeskyPattern::CholeskyPattern(int nodes, const Adjacency& adjacency, std::size_t links, double max_updates)
    : CholeskyPattern(affordable_ordering(nodes, adjacency, max_updates), adjacency, links) {}

CholeskyPattern::CholeskyPattern(Ordering ordering, const Adjacency& adjacency, std::size_t links)
    : node_at(std::move(ordering.nodes)),
      column_of(node_at.size()),
      link_entry(links),
      updates(ordering.updates) {
  for (int column = 0; column < size(); ++column) column_of[node_at[column]] = column;
  place_entries(adjacency, count_entries(adjacency));
}

// Row r of the factor is the union of the elimination tree's paths from r's earlier neighbours up to r.
// The first walk builds that tree and counts; the second fills in.
std::vector<int> CholeskyPattern::count_entries(const Adjacency& adjacency) {
  std::vector<int> parents(size(), -1);
  std::vector<int> seen_in_row(size(), -1);
  column_start.assign(size() + 1, 1);
  column_start[0] = 0;
  row_start.assign(size() + 1, 0);
  std::size_t total = 0;
  for (int row = 0; row < size(); ++row) {
    for (const auto& neighbour : adjacency[node_at[row]]) {
      for (int k = column_of[neighbour.node]; k < row && seen_in_row[k] != row; k = parents[k]) {
        if (parents[k] < 0) parents[k] = row;
        seen_in_row[k] = row;
        ++column_start[k + 1];
        ++total;
      }
    }
    if (total > max_factor_entries) refuse_dense_graph();
    row_start[row + 1] = static_cast<int>(total);
  }
  std::partial_sum(column_start.begin(), column_start.end(), column_start.begin());
  return parents;
}

void CholeskyPattern::place_entries(const Adjacency& adjacency, const std::vector<int>& parents) {
  rows.resize(column_start.back());
  row_entries.resize(row_start.back());
  std::vector<int> last(column_start.begin(), column_start.end() - 1);
  RowEntry* next = row_entries.data();
  for (int row = 0; row < size(); ++row) {
    rows[column_start[row]] = row;
    for (const auto& neighbour : adjacency[node_at[row]]) {
      const int column = column_of[neighbour.node];
      if (column > row) continue;
      for (int k = column; rows[last[k]] != row; k = parents[k]) {
        rows[++last[k]] = row;
        *next++ = {last[k], column_start[k + 1]};
      }
      link_entry[neighbour.edge] = last[column];
    }
  }
}

}  // namespace surefoot
