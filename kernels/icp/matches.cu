// One step of ICP: a thread matches a source point, and its block sums the normal equations.

#include "kernels/common/launch.cuh"
#include "kernels/icp/cell_search.cuh"

namespace surefoot::cuda {
namespace {

namespace sum = icp::sum;
constexpr int block_warps = block_threads / warp_threads;
static_assert(sum::count <= block_threads, "each sum needs a thread");

__device__ float dot(float3 a, float3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }

struct NearestPoint {
  [[nodiscard]] __device__ float bound() const { return squared_distance; }

  __device__ void offer(int candidate, float3 offset) {
    float distance = squared_length(offset);
    if (normal_weight > 0 && distance < squared_distance) {
      const float4 n = surfaces[candidate];
      const float cosine = dot({n.x, n.y, n.z}, normal);
      distance += normal_weight * (1 - cosine * cosine);
    }
    if (distance >= squared_distance) return;
    squared_distance = distance;
    point = candidate;
  }

  float squared_distance;
  int point;
  const float4* surfaces;
  float3 normal;
  float normal_weight;
};

__device__ float3 rotated(const float* r, float4 v, float scale) {
  const float3 u{scale * v.x, scale * v.y, scale * v.z};
  return {dot({r[0], r[1], r[2]}, u), dot({r[3], r[4], r[5]}, u), dot({r[6], r[7], r[8]}, u)};
}

/// In the notation of layout.hpp. All zero for a point without a match.
struct Match {
  float3 p, n, m;
  float r, planarity, w, matched, overlapping;
};

__device__ Match match_point(const PairView& pair, int index) {
  const icp::Placement<float>& placement = pair.placement;
  const LevelView target = pair.target;
  const float3 p = rotated(placement.rotation, pair.source.points[index], placement.scale);
  const float3 q{p.x + placement.translation[0], p.y + placement.translation[1],
                 p.z + placement.translation[2]};
  const float4 own = pair.source.surfaces[index];
  const float3 m = rotated(placement.rotation, own, 1);
  NearestPoint nearest{placement.gate * placement.gate, -1, target.surfaces, m, placement.normal_weight};
  for (int shift = target.cell_shift + 2; !visit_cubes(target, q, shift, nearest);) ++shift;
  if (nearest.point < 0) return {};

  const float4 d = target.points[nearest.point];
  const float4 plane = target.surfaces[nearest.point];
  const float3 n{plane.x, plane.y, plane.z};
  const float sign = dot(n, m) < 0 ? -1 : 1;
  const float3 offset{q.x - d.x, q.y - d.y, q.z - d.z};
  const float r = dot(n, offset);
  const float planarity = 1 / (1 + (plane.w + own.w) / icp::half_weight_tilt);
  const float excess = 1 + (r / placement.kernel) * (r / placement.kernel);
  const float overlapping = squared_length(offset) < placement.reach * placement.reach ? 1 : 0;
  return {p, n,          {sign * m.x, sign * m.y, sign * m.z},
          r, planarity,  planarity / (placement.student ? excess : excess * excess),
          1, overlapping};
}

/// [normal; p x normal]
struct Jacobian {
  __device__ Jacobian(float3 p, float3 n)
      : rows{n.x, n.y, n.z, p.y * n.z - p.z * n.y, p.z * n.x - p.x * n.z, p.x * n.y - p.y * n.x} {}

  float rows[6];
};

/// Each term is summed over the warp as soon as it is known, so that few are in registers at a time.
__device__ void sum_over_warp(const Match& match, float* sums) {
  const auto add = [sums](int position, float term) {
    term = warp_sum(term);
    if (threadIdx.x % warp_threads == 0) sums[position] = term;
  };
  const Jacobian j(match.p, match.n);
  const Jacobian k(match.p, match.m);
  const float p[] = {match.p.x, match.p.y, match.p.z};
#pragma unroll
  for (int a = 0, at = 0; a < 6; ++a) {
    add(sum::gradient + a, match.w * match.r * j.rows[a]);
#pragma unroll
    for (int b = a; b < 6; ++b, ++at) {
      const float shared = j.rows[a] * k.rows[b] + k.rows[a] * j.rows[b];
      add(sum::hessian + at, match.w * j.rows[a] * j.rows[b]);
      add(sum::plain_hessian + at, match.planarity * j.rows[a] * j.rows[b]);
      add(sum::visible + at, match.w / 2 * (shared - (j.rows[a] - k.rows[a]) * (j.rows[b] - k.rows[b])));
    }
  }
#pragma unroll
  for (int a = 0, at = 0; a < 3; ++a) {
    add(sum::first_moment + a, match.w * p[a]);
#pragma unroll
    for (int b = a; b < 3; ++b, ++at) add(sum::second_moment + at, match.w * p[a] * p[b]);
  }
  add(sum::weight, match.w);
  add(sum::squared_error, match.w * match.r * match.r);
  add(sum::matched, match.matched);
  add(sum::overlapping, match.overlapping);
}

}  // namespace

__global__ void icp_matches(const PairView* pairs, float* partials) {
  __shared__ float of_warp[block_warps][sum::count];
  const PairView& pair = pairs[blockIdx.y];
  if (blockIdx.x * block_threads >= pair.source.size) return;
  const int index = share_of_grid().first;
  sum_over_warp(index < pair.source.size ? match_point(pair, index) : Match{},
                of_warp[threadIdx.x / warp_threads]);
  __syncthreads();
  if (threadIdx.x >= sum::count) return;
  float total = 0;
  for (const auto& sums : of_warp) total += sums[threadIdx.x];
  partials[std::size_t{pair.first_partial + blockIdx.x} * sum::count + threadIdx.x] = total;
}

__global__ void icp_totals(const PairView* pairs, const float* partials, double* totals) {
  if (threadIdx.x >= sum::count) return;
  const PairView& pair = pairs[blockIdx.x];
  const float* partial = partials + static_cast<std::size_t>(pair.first_partial) * sum::count + threadIdx.x;
  double total = 0;
  for (int first = 0; first < pair.source.size; first += block_threads, partial += sum::count)
    total += *partial;
  totals[blockIdx.x * sum::count + threadIdx.x] = total;
}

cudaError_t launch_icp_matches(const PairView* pairs, float* partials, BatchShape shape,
                               cudaStream_t stream) {
  return launch(icp_matches, dim3(blocks_for(shape.largest), shape.members), stream, pairs, partials);
}

cudaError_t launch_icp_totals(const PairView* pairs, const float* partials, double* totals, int count,
                              cudaStream_t stream) {
  return launch(icp_totals, count, stream, pairs, partials, totals);
}

}  // namespace surefoot::cuda
