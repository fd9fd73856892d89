// Fits each filtered point's normal to its nearest neighbours, a thread for each point.

#include <cfloat>

#include "kernels/common/launch.cuh"
#include "kernels/icp/cell_search.cuh"

namespace surefoot::cuda {
namespace {

/// On a plane the neighbours reach 2.3 cells, so cubes of 4 cells nearly always cover them.
constexpr int first_normal_shift = 2;

/// The smallest squared distances, ascending. The list is only ever indexed by constants, so it stays in
/// registers.
struct NeighbourRadius {
  /// A wider pass sees the same points again, so the list is reset to the last pass's bound.
  __device__ explicit NeighbourRadius(float known) {
    for (float& distance : nearest) distance = known;
  }

  [[nodiscard]] __device__ float bound() const { return nearest[icp::neighbours - 1]; }

  __device__ void offer(int /*point*/, float3 offset) {
    float distance = squared_length(offset);
    if (distance >= bound()) return;
    for (float& held : nearest) {
      const float before = held;
      held = fminf(before, distance);
      distance = fmaxf(before, distance);
    }
  }

  float nearest[icp::neighbours];
};

struct NeighbourMoments {
  [[nodiscard]] __device__ float bound() const { return radius; }

  __device__ void offer(int /*point*/, float3 v) {
    if (squared_length(v) > radius) return;
    const icp::Moments& m = moments;
    moments = {m.count + 1,      m.x + v.x,        m.y + v.y,        m.z + v.z,        m.xx + v.x * v.x,
               m.xy + v.x * v.y, m.xz + v.x * v.z, m.yy + v.y * v.y, m.yz + v.y * v.z, m.zz + v.z * v.z};
  }

  float radius;
  icp::Moments moments;
};

}  // namespace

__global__ void icp_normals(const LevelView* levels) {
  const LevelView level = levels[blockIdx.y];
  const int index = share_of_grid().first;
  if (index >= level.size || level.surfaces[index].w == 0) return;
  const float4 point = level.points[index];
  const float3 from{point.x, point.y, point.z};
  int shift = level.cell_shift + first_normal_shift;
  NeighbourRadius radius(FLT_MAX);
  for (; !visit_cubes(level, from, shift, radius); ++shift) radius = NeighbourRadius(radius.bound());
  NeighbourMoments neighbours{radius.bound(), {}};
  visit_cubes(level, from, shift, neighbours);
  const icp::Surface surface = icp::fit_surface(neighbours.moments);
  level.surfaces[index] = {surface.x, surface.y, surface.z, surface.tilt};
}

cudaError_t launch_icp_normals(const LevelView* levels, BatchShape shape, cudaStream_t stream) {
  return launch(icp_normals, dim3(blocks_for(shape.largest), shape.members), stream, levels);
}

}  // namespace surefoot::cuda
