#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "core/adjacency.hpp"
#include "sparse/ordering.hpp"
#include "surefoot/report.hpp"

namespace surefoot {

/// The factor would take too much time or memory.
class TooDense : public Error {
 public:
  using Error::Error;
};

/// Where the Cholesky factor of a graph's matrix has entries. One pattern serves every block size.
///
/// Columns are in elimination order. A column's entries are its diagonal, then its rows ascending.
struct CholeskyPattern {
  /// An entry left of the diagonal, and the end of the column that holds it.
  struct RowEntry {
    int entry;
    int column_end;
  };

  /// Throws TooDense, before any large allocation, if `updates` would exceed `max_updates`.
  CholeskyPattern(int nodes, std::span<const Link> links, double max_updates = HUGE_VAL);
  CholeskyPattern(Ordering ordering, const Adjacency& adjacency, std::size_t links);

  [[nodiscard]] int size() const { return static_cast<int>(node_at.size()); }
  [[nodiscard]] int diagonal_entry(int node) const { return column_start[column_of[node]]; }
  /// The parent in the elimination tree, or -1 for a root.
  [[nodiscard]] int parent(int column) const {
    return column_start[column + 1] - column_start[column] > 1 ? rows[column_start[column] + 1] : -1;
  }
  /// Whether the column's rows below its diagonal are all the rows of the next column.
  [[nodiscard]] bool shares_rows_with_next(int column) const {
    const int* start = &column_start[column];
    return parent(column) == column + 1 && start[2] - start[1] == start[1] - start[0] - 1;
  }

  std::vector<int> node_at;    ///< Column to node.
  std::vector<int> column_of;  ///< Node to column.
  std::vector<int> column_start;
  std::vector<int> rows;
  std::vector<int> row_start;
  std::vector<RowEntry> row_entries;
  /// The entry of each link, so that assembly writes straight into the factor.
  std::vector<int> link_entry;
  double updates = 0;  ///< About how many block multiply-adds a factorisation takes.

 private:
  CholeskyPattern(int nodes, const Adjacency& adjacency, std::size_t links, double max_updates);
  std::vector<int> count_entries(const Adjacency& adjacency);
  void place_entries(const Adjacency& adjacency, const std::vector<int>& parents);
};

}  // namespace surefoot
