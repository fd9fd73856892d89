// Image pyramids, and the sub-pixel alignment of a patch by one warp.

#include "kernels/common/launch.cuh"
#include "kernels/patch/sampling.cuh"

namespace surefoot::cuda {
namespace {

constexpr int patches_in_block = block_threads / warp_threads;

/// All lanes get the same sums, so they stay in step through the iterations.
class WarpWindow {
 public:
  __device__ WarpWindow(const PatchArrays& arrays, const patch::Task& task, float* ringed)
      : reference_(arrays.levels + task.reference * arrays.plan.levels),
        source_(arrays.levels + task.source * arrays.plan.levels),
        task_(task),
        ringed_(ringed) {}

  [[nodiscard]] __device__ patch::Extent reference_size() const { return reference_->size; }
  [[nodiscard]] __device__ patch::Extent source_size(int level) const { return source_[level].size; }

  __device__ patch::TemplateSums cut(int level) {
    constexpr int ring = patch::half + 1;
    image_ = source_[level];
    const ImageLevel image = reference_[level];
    __syncwarp();
    for (int k = lane(); k < patch::ringed_side * patch::ringed_side; k += warp_threads)
      ringed_[k] =
          template_at(image, task_, level, k % patch::ringed_side - ring, k / patch::ringed_side - ring);
    __syncwarp();
    patch::TemplateSums m{};
    for (int k = lane(); k < patch::pixels; k += warp_threads) {
      const float3 p = template_pixel(k);
      m = {m.t + p.z,        m.x + p.x,        m.y + p.y,        m.tt + p.z * p.z, m.tx + p.z * p.x,
           m.ty + p.z * p.y, m.xx + p.x * p.x, m.xy + p.x * p.y, m.yy + p.y * p.y};
    }
    return {warp_sum(m.t),  warp_sum(m.x),  warp_sum(m.y),  warp_sum(m.tt), warp_sum(m.tx),
            warp_sum(m.ty), warp_sum(m.xx), warp_sum(m.xy), warp_sum(m.yy)};
  }

  [[nodiscard]] __device__ patch::SourceSums compare(float u, float v) const {
    const auto x = static_cast<int>(floorf(u));
    const auto y = static_cast<int>(floorf(v));
    const auto offset = static_cast<float>(pixel_at(image_, x, y));
    patch::SourceSums m{};
    for (int k = lane(); k < patch::pixels; k += warp_threads) {
      const float3 p = template_pixel(k);
      const float s = bilinear(image_, x + k % patch::side - patch::half, y + k / patch::side - patch::half,
                               u - floorf(u), v - floorf(v)) -
                      offset;
      m = {m.s + s, m.ss + s * s, m.ts + p.z * s, m.xs + p.x * s, m.ys + p.y * s};
    }
    return {warp_sum(m.s), warp_sum(m.ss), warp_sum(m.ts), warp_sum(m.xs), warp_sum(m.ys)};
  }

 private:
  __device__ static int lane() { return static_cast<int>(threadIdx.x % warp_threads); }

  /// The gradient, and the value.
  [[nodiscard]] __device__ float3 template_pixel(int k) const {
    const float* at = ringed_ + (k / patch::side + 1) * patch::ringed_side + k % patch::side + 1;
    return {(at[1] - at[-1]) / 2, (at[patch::ringed_side] - at[-patch::ringed_side]) / 2, *at};
  }

  const ImageLevel* reference_;
  const ImageLevel* source_;
  const patch::Task& task_;
  float* ringed_;
  ImageLevel image_{};
};

/// Pixels 2 x and 2 x + 1, in one load.
__device__ int sum_of_pair(const ImageLevel& image, int x, int y) {
  if (image.size.width == 1) return 2 * pixel_at(image, 0, y);
  const std::uint8_t* row = image.pixels + min(y, image.size.height - 1) * row_pitch(image.size.width);
  const int pair = reinterpret_cast<const std::uint16_t*>(row)[x];
  return (pair & 0xff) + (pair >> 8);
}

}  // namespace

__global__ void patch_halve(const ImageLevel* levels, int levels_each, int level) {
  const ImageLevel fine = levels[blockIdx.x * levels_each + level - 1];
  const ImageLevel coarse = levels[blockIdx.x * levels_each + level];
  const int pitch = row_pitch(coarse.size.width);
  for (int k = blockIdx.y * block_threads + threadIdx.x; k < pitch * coarse.size.height;
       k += gridDim.y * block_threads) {
    const int x = k % pitch;
    const int y = k / pitch * 2;
    if (x < coarse.size.width)
      coarse.pixels[k] = (sum_of_pair(fine, x, y) + sum_of_pair(fine, x, y + 1) + 2) / 4;
  }
}

__global__ void patch_align(PatchArrays arrays) {
  __shared__ float ringed[patches_in_block][patch::ringed_side * patch::ringed_side];
  const int index = share_of_grid().first / warp_threads;
  if (index >= arrays.count) return;
  const patch::Task& task = arrays.tasks[index];
  WarpWindow window(arrays, task, ringed[threadIdx.x / warp_threads]);
  patch::Outcome outcome{task.u, task.v, 0, patch::State::outside};
  if (patch::can_start(task, window.reference_size(), window.source_size(0))) {
    if (arrays.plan.search != patch::Search::none) outcome = arrays.outcomes[index];
    outcome = patch::align_patch(window, task, arrays.plan, outcome.u, outcome.v);
  }
  __syncwarp();
  if (threadIdx.x % warp_threads == 0) arrays.outcomes[index] = outcome;
}

cudaError_t launch_patch_halve(const ImageLevel* levels, int levels_each, int images, int level,
                               int max_pixels, cudaStream_t stream) {
  constexpr int max_blocks = 1024;
  const int blocks = (max_pixels + block_threads - 1) / block_threads;
  return launch(patch_halve, dim3(images, blocks < max_blocks ? blocks : max_blocks), stream, levels,
                levels_each, level);
}

cudaError_t launch_patch_align(const PatchArrays& arrays, cudaStream_t stream) {
  return launch(patch_align, (arrays.count + patches_in_block - 1) / patches_in_block, stream, arrays);
}

}  // namespace surefoot::cuda
