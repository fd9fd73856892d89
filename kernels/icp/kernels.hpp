#pragma once

#include <cuda_runtime_api.h>

#include <cstdint>

#include "kernels/icp/math.hpp"

// What the ICP kernels work on, and their launches. Each launch covers a whole batch: the second index of the
// grid chooses the cloud or the pair.

namespace surefoot::cuda {

/// Holds a cell's three indices with their bits interleaved, so that every cube of 2^k cells is one run of
/// the sorted keys. While a batch is sorted, the bits above hold the cloud's number.
using CellKey = std::uint64_t;
inline constexpr int max_clouds_in_batch = 1 << (64 - 3 * icp::cell_bits);

struct DeviceVectors {
  const char* data;  ///< Null if there are none.
  std::size_t stride;
  bool is_double;
};

struct RawCloudView {
  DeviceVectors points;
  DeviceVectors normals;
  icp::Grid grid;
  int first;  ///< Among the batch's points.
  int count;
};

/// Cells are numbered through the whole batch, level by level.
struct CloudCounts {
  int first_cell[icp::levels];
  int end_cell[icp::levels];
  int invalid;
  int out_of_range;
};

/// Working memory with an element for each point of the batch.
struct FilterView {
  const RawCloudView* clouds;
  CloudCounts* counts;  ///< For each cloud; zero at first.
  CellKey* keys;
  int* order;                ///< Each key's point, within its cloud.
  std::uint64_t* ranks;      ///< The cells begun so far: level 0 in the low half, level 1 in the high one.
  int* starts[icp::levels];  ///< Each cell's first element at the level below.
};

/// One level of a prepared cloud, sorted by key.
struct LevelView {
  CellKey* keys;
  float4* points;
  float4* surfaces;  ///< As icp::Surface.
  int size;
  int cell_shift;  ///< A point stands for a cube of 2^cell_shift voxels.
};

struct PairView {
  LevelView target;
  LevelView source;
  icp::Placement<float> placement;
  int first_partial;  ///< Each of the pair's thread blocks leaves one row of partial sums.
};

/// The size of a launch: this many clouds, levels or pairs, the largest with this many elements.
struct BatchShape {
  int members;
  int largest;
};

/// The number of thread blocks for that many elements.
int blocks_for(int elements);

// The voxel filter, in order. Keys are sorted after the first, and ranks summed after the second.
cudaError_t launch_icp_keys(const FilterView& filter, BatchShape shape, cudaStream_t stream);
cudaError_t launch_icp_heads(const FilterView& filter, BatchShape shape, cudaStream_t stream);
cudaError_t launch_icp_starts(const FilterView& filter, BatchShape shape, cudaStream_t stream);
/// `levels` holds each cloud's levels in turn.
cudaError_t launch_icp_means(const FilterView& filter, const LevelView* levels, int level, BatchShape shape,
                             cudaStream_t stream);

cudaError_t launch_icp_normals(const LevelView* levels, BatchShape shape, cudaStream_t stream);
cudaError_t launch_icp_matches(const PairView* pairs, float* partials, BatchShape shape, cudaStream_t stream);
cudaError_t launch_icp_totals(const PairView* pairs, const float* partials, double* totals, int count,
                              cudaStream_t stream);

}  // namespace surefoot::cuda
