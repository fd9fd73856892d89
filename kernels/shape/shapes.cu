#include "kernels/common/launch.cuh"
#include "kernels/shape/kernels.hpp"

namespace surefoot::cuda {
namespace {

constexpr int shape_warps = block_threads / warp_threads;
constexpr unsigned all_lanes = 0xffffffffU;

__device__ int lane_index() { return static_cast<int>(threadIdx.x % warp_threads); }
__device__ int warp_index() { return share_of_grid().first / warp_threads; }
__device__ float dot(float3 a, float3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }

class ShapePoint {
 public:
  __device__ ShapePoint(const ShapeArrays& arrays, int index)
      : arrays_(arrays), index_(index), centre_(vector_at(0, index)) {}

  [[nodiscard]] __device__ float3 vector_at(int row, int k) const {
    const float* first = arrays_.columns + row * arrays_.count + k;
    return {first[0], first[arrays_.count], first[2 * arrays_.count]};
  }
  [[nodiscard]] __device__ float3 line_to(int other) const {
    const float3 there = vector_at(0, other);
    return {there.x - centre_.x, there.y - centre_.y, there.z - centre_.z};
  }
  [[nodiscard]] __device__ float weight_of(float3 line) const {
    return rsqrtf(dot(line, line) + squared_distance_epsilon * arrays_.radius * arrays_.radius);
  }

  /// Calls visit(first, mask, weight) for each run of 32 points: which are neighbours, and this lane's
  /// weight.
  template <class Visit>
  __device__ void scan(Visit visit) const {
    const int end = arrays_.windows[2 * index_ + 1];
    for (int first = arrays_.windows[2 * index_] / warp_threads * warp_threads; first < end;
         first += warp_threads) {
      const int other = first + lane_index();
      const float3 line = line_to(min(other, arrays_.count - 1));
      const bool near = other < end && other != index_ && dot(line, line) < arrays_.radius * arrays_.radius;
      visit(first, __ballot_sync(all_lanes, near), weight_of(line));
    }
  }

  __device__ void count_angles(int other, int* counts) const {
    const float3 a = vector_at(3, index_);
    const float3 b = vector_at(3, other);
    const float3 line = line_to(other);
    const float weight = weight_of(line);
    const float from_a = weight * dot(a, line);
    const float from_b = -weight * dot(b, line);
    const float cosine = dot(a, b);
    const float volume =
        weight *
        dot({line.y * a.z - line.z * a.y, line.z * a.x - line.x * a.z, line.x * a.y - line.y * a.x}, b);
    const bool a_leads = fabsf(from_a) >= fabsf(from_b);
    const float lead = a_leads ? from_a : from_b;
    const float scale = rsqrtf(fmaxf(1 - lead * lead, squared_sine_epsilon));
    const float bend = -scale * (lead * cosine + (a_leads ? from_b : from_a));
    const float level = cosine / (fabsf(cosine) + fabsf(bend) + squared_sine_epsilon);
    const float angles[] = {lead, scale * volume, copysignf(0.5F - 0.5F * level, bend)};
    for (int k = 0; k < 3; ++k) {
      const int bin = min(max(static_cast<int>((angles[k] + 1) * (0.5F * angle_bins)), 0), angle_bins - 1);
      atomicAdd(&counts[k * angle_bins + bin], 1);
    }
  }

 private:
  const ShapeArrays& arrays_;
  int index_;
  float3 centre_;
};

/// Few of a window's points are neighbours, so they queue until there is one for every lane.
__global__ void shape_angles(ShapeArrays arrays) {
  __shared__ int queues[shape_warps][2 * warp_threads];
  __shared__ int all_counts[shape_warps][shape_bins];
  if (warp_index() >= arrays.count) return;
  int* const queue = queues[threadIdx.x / warp_threads];
  int* const counts = all_counts[threadIdx.x / warp_threads];
  const int lane = lane_index();
  for (int bin = lane; bin < shape_bins; bin += warp_threads) counts[bin] = 0;
  const ShapePoint point(arrays, warp_index());
  int queued = 0;
  int total = 0;
  point.scan([&](int first, unsigned mask, float /*weight*/) {
    if ((mask >> lane & 1U) != 0) queue[queued + __popc(mask & ((1U << lane) - 1))] = first + lane;
    queued += __popc(mask);
    total += __popc(mask);
    if (queued < warp_threads) return;
    queued -= warp_threads;
    __syncwarp();
    point.count_angles(queue[queued + lane], counts);
    __syncwarp();
  });
  __syncwarp();
  if (lane < queued) point.count_angles(queue[lane], counts);
  __syncwarp();
  for (int bin = lane; bin < shape_bins; bin += warp_threads)
    arrays.own[warp_index() * shape_bins + bin] =
        static_cast<float>(counts[bin]) / static_cast<float>(max(total, 1));
}

/// A bin in each lane, and the last one in all of them.
__global__ void shape_blend(ShapeArrays arrays) {
  static_assert(shape_bins == warp_threads + 1);
  if (warp_index() >= arrays.count) return;
  const int lane = lane_index();
  float sum = 0;
  float last = 0;
  float total = 1e-30F;
  ShapePoint(arrays, warp_index()).scan([&](int first, unsigned mask, float own_weight) {
    for (; mask != 0; mask &= mask - 1) {
      const int member = __ffs(static_cast<int>(mask)) - 1;
      const float weight = __shfl_sync(all_lanes, own_weight, member);
      const float* bins = arrays.own + (first + member) * shape_bins;
      sum += weight * bins[lane];
      last += weight * bins[warp_threads];
      total += weight;
    }
  });
  const int at = warp_index() * shape_bins;
  arrays.histograms[at + lane] = (arrays.own[at + lane] + sum / total) / 2;
  if (lane == 0) arrays.histograms[at + warp_threads] = (arrays.own[at + warp_threads] + last / total) / 2;
}

__device__ TwoNearest merged(const TwoNearest& a, const TwoNearest& b) {
  const bool first = a.nearest < b.nearest || (a.nearest == b.nearest && a.index < b.index);
  return {first ? a.index : b.index, fminf(a.nearest, b.nearest),
          fminf(fmaxf(a.nearest, b.nearest), fminf(a.second, b.second))};
}

__global__ void shape_nearest(NearestArrays arrays) {
  if (warp_index() >= arrays.query_count) return;
  const float* query = arrays.queries + warp_index() * arrays.size;
  TwoNearest best{-1, HUGE_VALF, HUGE_VALF};
  for (int candidate = lane_index(); candidate < arrays.candidate_count; candidate += warp_threads) {
    float distance = 0;
    for (int k = 0; k < arrays.size; ++k) {
      const float gap = query[k] - arrays.candidates[k * arrays.candidate_count + candidate];
      distance += gap * gap;
    }
    best = merged(best, {candidate, distance, HUGE_VALF});
  }
  for (int offset = warp_threads / 2; offset > 0; offset /= 2)
    best = merged(best, {__shfl_xor_sync(all_lanes, best.index, offset),
                         __shfl_xor_sync(all_lanes, best.nearest, offset),
                         __shfl_xor_sync(all_lanes, best.second, offset)});
  if (lane_index() == 0) arrays.found[warp_index()] = best;
}

int blocks_for_warps(int warps) { return (warps + shape_warps - 1) / shape_warps; }

}  // namespace

cudaError_t launch_shape_angles(const ShapeArrays& arrays, cudaStream_t stream) {
  return launch(shape_angles, blocks_for_warps(arrays.count), stream, arrays);
}

cudaError_t launch_shape_blend(const ShapeArrays& arrays, cudaStream_t stream) {
  return launch(shape_blend, blocks_for_warps(arrays.count), stream, arrays);
}

cudaError_t launch_shape_nearest(const NearestArrays& arrays, cudaStream_t stream) {
  return launch(shape_nearest, blocks_for_warps(arrays.query_count), stream, arrays);
}

}  // namespace surefoot::cuda
