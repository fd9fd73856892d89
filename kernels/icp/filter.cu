// The voxel filter: the steps around Thrust's sort and scan.

#include "kernels/common/launch.cuh"
#include "kernels/icp/cell_search.cuh"

namespace surefoot::cuda {
namespace {

constexpr int key_bits = 3 * icp::cell_bits;
/// No cell has it, so points that are left out sort to the end of their cloud.
constexpr CellKey no_cell = (CellKey{1} << key_bits) - 1;
constexpr int coarse_key_bits = 3 * icp::coarse_bits;

__device__ double coordinate_of(const DeviceVectors& vectors, int index, int axis) {
  const char* at = vectors.data + index * vectors.stride;
  return vectors.is_double ? reinterpret_cast<const double*>(at)[axis]
                           : reinterpret_cast<const float*>(at)[axis];
}

__device__ void load_vector(const DeviceVectors& vectors, int index, double* vector) {
  for (int k = 0; k < 3; ++k) vector[k] = coordinate_of(vectors, index, k);
}

__device__ icp::PointKind place_point(const RawCloudView& cloud, int index, double* at) {
  double point[3];
  load_vector(cloud.points, index, point);
  return icp::locate(cloud.grid, point, at);
}

__device__ int rank_at(std::uint64_t ranks, int level) {
  return static_cast<int>(ranks >> 32 * level & 0xffffffffU);
}

__device__ float4 mean_of(const double* sum, int count) {
  const double share = 1.0 / count;
  return {static_cast<float>(share * sum[0]), static_cast<float>(share * sum[1]),
          static_cast<float>(share * sum[2]), 0};
}

}  // namespace

__global__ void icp_keys(FilterView filter) {
  const RawCloudView& cloud = filter.clouds[blockIdx.y];
  // Neighbouring threads read neighbouring coordinates, rather than a point each.
  __shared__ double points[3 * block_threads];
  const int first = blockIdx.x * block_threads;
  for (int k = threadIdx.x; k < 3 * min(block_threads, max(cloud.count - first, 0)); k += block_threads)
    points[k] = coordinate_of(cloud.points, first + k / 3, k % 3);
  __syncthreads();
  const int index = share_of_grid().first;
  if (index >= cloud.count) return;
  double at[3];
  const icp::PointKind kind = icp::locate(cloud.grid, points + 3 * threadIdx.x, at);
  CellKey key = no_cell;
  if (kind == icp::PointKind::usable) {
    key = cell_key(icp::cell_of(at[0]), icp::cell_of(at[1]), icp::cell_of(at[2]));
  } else {
    CloudCounts& counts = filter.counts[blockIdx.y];
    atomicAdd(kind == icp::PointKind::invalid ? &counts.invalid : &counts.out_of_range, 1);
  }
  filter.keys[cloud.first + index] = CellKey{blockIdx.y} << key_bits | key;
  filter.order[cloud.first + index] = index;
}

__global__ void icp_heads(FilterView filter) {
  const RawCloudView& cloud = filter.clouds[blockIdx.y];
  const int index = share_of_grid().first;
  if (index >= cloud.count) return;
  const CellKey key = filter.keys[cloud.first + index];
  CellKey change = index == 0 ? no_cell : key ^ filter.keys[cloud.first + index - 1];
  if ((key & no_cell) == no_cell) change = 0;
  filter.ranks[cloud.first + index] =
      std::uint64_t{change != 0} | std::uint64_t{change >> coarse_key_bits != 0} << 32U;
}

__global__ void icp_starts(FilterView filter) {
  const RawCloudView& cloud = filter.clouds[blockIdx.y];
  const int index = share_of_grid().first;
  if (index >= cloud.count) return;
  const int at = cloud.first + index;
  const std::uint64_t before = at == 0 ? 0 : filter.ranks[at - 1];
  const std::uint64_t after = filter.ranks[at];
  for (int level = 0; level < icp::levels; ++level) {
    const int cell = rank_at(before, level);
    if (rank_at(after, level) > cell) filter.starts[level][cell] = level == 0 ? at : rank_at(before, 0);
    if (index == 0) filter.counts[blockIdx.y].first_cell[level] = cell;
    if (index == cloud.count - 1) filter.counts[blockIdx.y].end_cell[level] = rank_at(after, level);
  }
}

/// The sort is stable, so a voxel's points are added in the caller's order, as on the CPU.
__global__ void icp_voxel_means(FilterView filter, const LevelView* levels) {
  const RawCloudView& cloud = filter.clouds[blockIdx.y];
  const LevelView fine = levels[icp::levels * blockIdx.y];
  const int cell = share_of_grid().first;
  if (cell >= fine.size) return;
  const int start = filter.starts[0][filter.counts[blockIdx.y].first_cell[0] + cell];
  const CellKey key = filter.keys[start];
  double sum[3] = {};
  float normal[3] = {};
  int end = start;
  for (; end < cloud.first + cloud.count && filter.keys[end] == key; ++end) {
    double vector[3];
    place_point(cloud, filter.order[end], vector);
    for (int k = 0; k < 3; ++k) sum[k] += vector[k];
    if (cloud.normals.data == nullptr) continue;
    load_vector(cloud.normals, filter.order[end], vector);
    icp::add_normal(vector, normal);
  }
  const icp::Surface surface = icp::given_surface(normal);
  fine.keys[cell] = key & no_cell;
  fine.points[cell] = mean_of(sum, end - start);
  fine.surfaces[cell] = {surface.x, surface.y, surface.z, surface.tilt};
}

__global__ void icp_cube_means(FilterView filter, const LevelView* levels) {
  const LevelView fine = levels[icp::levels * blockIdx.y];
  const LevelView coarse = levels[icp::levels * blockIdx.y + 1];
  const int cell = share_of_grid().first;
  if (cell >= coarse.size) return;
  const CloudCounts& counts = filter.counts[blockIdx.y];
  const int start = filter.starts[1][counts.first_cell[1] + cell] - counts.first_cell[0];
  const CellKey cube = fine.keys[start] >> coarse_key_bits;
  double sum[3] = {};
  int end = start;
  for (; end < fine.size && fine.keys[end] >> coarse_key_bits == cube; ++end) {
    const float4 point = fine.points[end];
    sum[0] += point.x;
    sum[1] += point.y;
    sum[2] += point.z;
  }
  coarse.keys[cell] = cube << coarse_key_bits;
  coarse.points[cell] = mean_of(sum, end - start);
  coarse.surfaces[cell] = {0, 0, 0, icp::worst_tilt};
}

int blocks_for(int elements) { return elements <= 0 ? 1 : (elements - 1) / block_threads + 1; }

cudaError_t launch_icp_keys(const FilterView& filter, BatchShape shape, cudaStream_t stream) {
  return launch(icp_keys, dim3(blocks_for(shape.largest), shape.members), stream, filter);
}

cudaError_t launch_icp_heads(const FilterView& filter, BatchShape shape, cudaStream_t stream) {
  return launch(icp_heads, dim3(blocks_for(shape.largest), shape.members), stream, filter);
}

cudaError_t launch_icp_starts(const FilterView& filter, BatchShape shape, cudaStream_t stream) {
  return launch(icp_starts, dim3(blocks_for(shape.largest), shape.members), stream, filter);
}

cudaError_t launch_icp_means(const FilterView& filter, const LevelView* levels, int level, BatchShape shape,
                             cudaStream_t stream) {
  return launch(level == 0 ? icp_voxel_means : icp_cube_means, dim3(blocks_for(shape.largest), shape.members),
                stream, filter, levels);
}

}  // namespace surefoot::cuda
