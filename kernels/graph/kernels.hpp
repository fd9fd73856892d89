#pragma once

#include <cuda_runtime_api.h>

#include <cstdint>

#include "kernels/graph/descent_policy.hpp"

// Gauss-Newton on pose graphs, a block for each graph. Nodes are numbered by their columns in the factor.

namespace surefoot::cuda {

/// In doubles, for blocks of B x B. Poses are laid out as the host's Rigid2 and Rigid, and blocks as in
/// sparse/block_kernels.hpp.
template <int B>
struct GraphSizes {
  static constexpr int pose = B == 3 ? 5 : 12;
  static constexpr int stride = (B + 3) / 4 * 4;
  static constexpr int block = B * stride;
  /// Of scratch for each edge: five matrices and three vectors.
  static constexpr int terms = 5 * B * B + 3 * B;
};

/// A CholeskyPattern, and its elimination tree by height. The columns of a level do not depend on each other.
struct FactorPattern {
  int* column_start;
  int* rows;
  int* columns;  ///< Of each entry.
  int* row_start;
  int* row_entries;
  std::uint8_t* held;
  int* level_start;
  int* level_columns;
  int* level_entry_start;
  int* level_entries;
  int levels;
  int entries;
};

struct GraphTask {
  FactorPattern pattern;
  DescentLimits limits;
  double invert_below;
  int nodes;
  int edges;
  int world;

  int* from;
  int* to;
  int* link_entry;
  /// These two have a row for each number, and a column for each edge.
  double* measured;
  double* information;
  int* incident_start;
  int* incident;  ///< For each node, twice the index of each of its edges, plus 1 where it is `to`.
  double* start;

  DescentEnd* end;
  double* best;
  double* anchor;
  double* factor;
  double* inverse;

  double* trial;
  double* terms;
  double* descent;
  double* step;
  double* partial;
};

/// `block` is 3 for planar graphs, and 6 for 3D ones.
cudaError_t launch_graph_descent(int block, const GraphTask* tasks, int count, cudaStream_t stream);

}  // namespace surefoot::cuda
